"""What the plan itself sheds: how much of each priority, how long each lasts without the grid, and when."""

from itertools import cycle

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.clock import spells
from mgflow.inputs.known_outages import planned_downtime
from mgflow.report import terms, wording
from mgflow.report.axis import periods
from mgflow.report.chart import Bars, Chart, Mark, Panel, Table, Tile
from mgflow.report.colours import FAILURES
from mgflow.report.dispatch import by_unit
from mgflow.report.sections import Section
from mgflow.results import summary
from mgflow.results.shedding import Shedding

SPELLS_SHOWN, LOADS_SHOWN = 3, 8


def _start_gaps(result: xr.Dataset, shed: Shedding) -> np.ndarray:
    """(time, load): the hours of a break that only lasts until an emergency start delivers, or 0."""
    waiting = result["generator_emergency_start"].values / shed.step - planned_downtime(result)[:-1, None]
    share = np.where((waiting < 1) & result["generator_available"].values, waiting, 0).max(axis=1, initial=0)
    share = (share * ~result["grid_available"].values)[:, None]
    return shed.step * share * (shed.is_shed & (shed.power <= share * shed.wanted * (1 + 1e-4)))


def _group(shed: Shedding, name: str, has: np.ndarray) -> str:
    names = wording.listing(np.array(shed.names)[has])
    return f"The loads without a priority ({names})" if name == "none" else f"The loads of priority {name} ({names})"


def _lasting(result: xr.Dataset, shed: Shedding, gaps: np.ndarray, end: int) -> list[str]:
    """For an outage that is under way, and that ends before the period `end`."""
    found = []
    for name, has in shed.priorities().items():
        is_short, energy = (shed.is_shed & (gaps == 0))[:end, has].any(axis=1), shed.power[:end, has].sum()
        if is_short.any():
            first = int(is_short.argmax())
            lasts = f"last for {wording.hours(first * shed.step)}, until {wording.when(result, first)},"
            lost = wording.energy(result, shed.step * energy)
            text = f"{lasts if first else 'are short from the start,'} and lose {lost}"
            text += ", as min_priority allows" * bool(shed.is_below[has].all())
        else:
            text = f"last for all {wording.hours(end * shed.step)}"
            if wait := gaps[:end, has].max():
                text += f", after a break of up to {terms.describe_wait(wait)} while a generator starts"
        found.append(f"{_group(shed, name, has)} {text}.")
    return found


def _totals(result: xr.Dataset, shed: Shedding) -> list[str]:
    found = []
    for name, has in shed.priorities().items():
        power, wanted = shed.power[:, has].sum(axis=1), shed.wanted[:, has].sum()
        text = "are served in full"
        if shed.is_shed[:, has].any():
            energy, share = wording.energy(result, shed.step * power.sum()), wording.percent(power.sum() / wanted)
            often = prose.count(int(shed.is_shed[:, has].any(axis=1).sum()), "period")
            text = f"lose {energy}, which is {share} of their demand, in {often}"
        found.append(f"{_group(shed, name, has)} {text}.")
    return found


def _instructions(result: xr.Dataset, shed: Shedding, gaps: np.ndarray) -> list[str]:
    is_shed, found = shed.is_shed & (gaps == 0), []
    loads = sorted(np.flatnonzero(is_shed.any(axis=0)), key=lambda load: is_shed[:, load].argmax())
    for load in loads[:LOADS_SHOWN]:
        power = shed.power[:, load]
        is_whole = is_shed[:, load] & (power >= shed.wanted[:, load] * (1 - 1e-6))
        parts = [(*spell, "all of it") for spell in spells(is_whole)]
        for first, end in spells(is_shed[:, load] & ~is_whole):
            varies = np.ptp(power[first:end]) > 1e-4 * power[first]
            parts.append((first, end, "up to " * bool(varies) + wording.power(result, power[first:end].max())))
        texts = [f"{what} {wording.between(result, first, end)}" for first, end, what in sorted(parts)[:SPELLS_SHOWN]]
        more = [f"at {prose.count(len(parts) - SPELLS_SHOWN, 'later time')}"] * (len(parts) > SPELLS_SHOWN)
        found.append(f"Shed {shed.names[load]}: {prose.listing([*texts, *more])}.")
    return found + [f"schedule.csv has the other {len(loads) - LOADS_SHOWN:,} loads that are shed."] * (
        len(loads) > LOADS_SHOWN
    )


def sentences(result: xr.Dataset) -> list[str]:
    shed, available = Shedding(result), result["grid_available"].values
    gaps, end = _start_gaps(result, shed), int(np.append(available, True).argmax())
    found = _lasting(result, shed, gaps, end) if end else []
    if shed.power[end:].any():
        found += [
            f"In all, the plan sheds {wording.energy(result, shed.step * shed.power.sum())}.",
            *_totals(result, shed),
        ]
    return [*found, *_instructions(result, shed, gaps)] or ["The plan sheds nothing."]


def tiles(result: xr.Dataset) -> list[Tile]:
    figures, unit = summary(result), f"{result.attrs['power_unit']}h"
    short = [name for name, energy in figures["shed_by_priority"].items() if energy]
    notes = [f"of priority {wording.listing(short)}"] * bool(short)
    if dropped := figures.get("dropped_energy"):
        notes.append(f"{wording.energy(result, dropped)} of less critical load is switched off, as allowed")
    note = "; ".join(notes) or "every load is served"
    return [
        Tile(
            "Energy shed",
            wording.number(figures["shed_energy"]),
            unit,
            note,
            tone="warn" if short else "plain",
            key="shed_energy",
        )
    ]


def charts(result: xr.Dataset) -> list[Chart]:
    loads, flexible = result["load_shed"].values, result["flexible_shed"].values
    counted = Shedding(result).counted[:, : loads.shape[1]]
    marks: list[Mark] = [
        Bars(name, power, colour=colour)
        for (name, power, _), colour in zip(by_unit(result, "load", counted), cycle(FAILURES))
    ]
    marks += [
        Bars(f"{name}, as allowed", power, colour=colour)
        for name, power, colour in by_unit(result, "load", loads - counted)
    ]
    marks += [Bars("Flexible loads", flexible.sum(axis=1), colour=FAILURES[-1])] * bool(flexible.any())
    panel = Panel("Shed", result.attrs["power_unit"], marks)
    return [Chart("shed", "What the plan sheds", periods(result), [panel], "Each period's mean.")] if marks else []


def tables(result: xr.Dataset) -> list[Table]:
    shed = Shedding(result)
    rows: list[list[str | float | None]] = [
        [
            name,
            rank if rank > -np.inf else None,
            shed.step * power.sum(),
            100 * power.sum() / wanted.sum(),
            shed.step * (power > 0).sum(),
        ]
        for name, rank, power, wanted in zip(shed.names, shed.ranks, shed.power.T, shed.wanted.T, strict=True)
        if power.any()
    ]
    header = ["Load", "Priority", f"Shed ({result.attrs['power_unit']}h)", "Of its demand (%)", "Hours with shedding"]
    return [Table("Shedding by load", header, rows)] if rows else []


SECTION = Section(sentences, tiles, charts, tables, figures=("shed",), topic="Shedding")
