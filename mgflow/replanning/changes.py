"""What an operator must do differently under the new plan, in the hours that both plans cover."""

from itertools import product
from typing import NamedTuple

import numpy as np
import xarray as xr

from mgflow.clock import spells
from mgflow.inputs.fuel_use import planned_running
from mgflow.report import wording

NEGLIGIBLE = 0.01  # of a store's rating
MOVED_WITHIN = 12.0  # hours: two spells of running that lie nearer count as one that has moved


class Change(NamedTuple):
    period: int
    text: str


def describe_changes(earlier: xr.Dataset, period: int, later: xr.Dataset, shared: int) -> list[str]:
    """In the order of time. `later` begins at that period of `earlier`, and both cover `shared` periods."""
    old, new, found = _states(earlier), _states(later), []
    for name in (name for name in new if name in old):
        # Both are told from how the unit really stands.
        now = old[name][period] if np.isnan(new[name][0]) else new[name][0]
        before, after = (np.append(now, states[1:][:shared]) == 1 for states in (old[name][period:], new[name]))
        found += _switches(later, name, before, after)
    for index, name in enumerate(later["storage"].values.tolist()):
        if name in earlier["storage"].values:
            found += _storage(later, index, _net(earlier.sel(storage=name))[period:][:shared])
    return [change.text for change in sorted(found, key=lambda change: change.period)]


def _states(result: xr.Dataset) -> dict[str, np.ndarray]:
    """For each unit that switches: its state before the horizon, and then in each period."""
    names = [*result["generator"].values.tolist(), *result["flexible_load"].values.tolist()]
    taking = result["flexible_power"].values > 1e-6 * result["flexible_p_max"].values
    running = planned_running(result)
    initial = result["generator_initial_running"].values
    if result["grid_outage_since"] > 0:  # a unit whose delay is over gives emergency power already
        is_over = result["generator_emergency_start"].values <= float(result["grid_outage_since"])
        initial = np.where(is_over & running[0] & (result["generator_on"].values[0] == 0), 1.0, initial)
    # A flexible load without a minimum power may be on, and take nothing.
    was_taking = np.where(result["flexible_p_min"].values > 0, result["flexible_initial_running"].values, np.nan)
    states = np.vstack([np.append(initial, was_taking), np.hstack([running, taking])])
    return dict(zip(names, states.T, strict=True))


def _switches(later: xr.Dataset, name: str, before: np.ndarray, after: np.ndarray) -> list[Change]:
    """`before` and `after` say whether the unit runs, from the period before the first."""
    old, new = ([(first - 1, end - 1) for first, end in spells(states)] for states in (before, after))
    dropped, added, found, last = set(old), set(new), [], len(after) - 1
    step = later.attrs["step"]
    # Spells that are under way pair first, and then the nearest.
    near = sorted(
        (max(spell[0], was[0]) >= 0, gap, spell, was)
        for spell, was in product(new, old)
        if (gap := max(spell[0], was[0]) - min(spell[1], was[1])) * step <= MOVED_WITHIN
    )
    for _, _, spell, was in near:
        if spell in added and was in dropped:
            added, dropped = added - {spell}, dropped - {was}
            found += _moved(later, name, spell, was, last)
    for first, end in added:
        times = wording.between(later, first, end) if end < last else f"from {wording.when(later, first)}"
        found.append(Change(first, f"Run {name} {times}, which is new."))
    return found + [
        Change(first, f"Do not start {name} at {wording.when(later, first)}.")
        for first, _ in dropped
        if not after[first + 1]
    ]


def _moved(later: xr.Dataset, name: str, spell: tuple[int, int], was: tuple[int, int], last: int) -> list[Change]:
    """A spell that ends at `last` may go on after the hours that both plans cover."""
    (start, stop), (old_start, old_stop) = spell, was
    found = []
    if start != old_start:
        found.append(Change(min(start, old_start), f"Start {name} at {_pair(later, start, old_start)}."))
    if stop == old_stop:
        return found
    if stop == last:
        text = f"Keep {name} running past {wording.when(later, max(start, old_stop))}."
    elif old_stop == 0:
        text = f"Keep {name} running until {wording.when(later, stop)}."
    elif old_stop == last:
        text = f"Stop {name} at {wording.when(later, stop)}, which is new."
    else:
        text = f"Stop {name} at {_pair(later, stop, old_stop)}."
    return [*found, Change(max(min(stop, old_stop), start), text)]


def _pair(later: xr.Dataset, at: int, was: int) -> str:
    new, old = wording.when(later, at), wording.when(later, was)
    return f"{new}, not {old[11:] if new[:11] == old[:11] and ':' in old[11:] else old}"


def _net(store: xr.Dataset) -> np.ndarray:
    return store["storage_discharge"].values - store["storage_charge"].values


def _storage(later: xr.Dataset, index: int, before: np.ndarray) -> list[Change]:
    """A store's power differs in many periods, so only the first is told."""
    store = later.isel(storage=index)
    after, rating = _net(store)[: len(before)], float(max(store["storage_charge_max"], store["storage_discharge_max"]))
    differs = np.flatnonzero(np.abs(after - before) > NEGLIGIBLE * rating)
    if not len(differs):
        return []

    def doing(power: float) -> str:
        if abs(power) <= 1e-6 * rating:
            return "idle"
        return f"{'discharge' if power > 0 else 'charge'} at {wording.power(later, abs(power))}"

    at, name = int(differs[0]), store["storage"].item()
    text = f"At {wording.when(later, at)} let {name} {doing(after[at])}, not {doing(before[at])}."
    more = f" Its power differs in {len(differs) - 1:,} more period{'s' * (len(differs) > 2)}." * (len(differs) > 1)
    return [Change(at, text + more)]
