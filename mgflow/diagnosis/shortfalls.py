"""Requirements that no balance explains: how much fuel, allowance or reserve is lacking, were all else to hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from mgflow.diagnosis.facts import Facts, listed, rounded_up, what_helps
from mgflow.diagnosis.findings import Reason
from mgflow.diagnosis.peaks import empty_tank
from mgflow.diagnosis.trials import Trial
from mgflow.prose import listing
from mgflow.results import study_of
from mgflow.results.runs import failed_units


def shortfall_reasons(trial: Trial, outages: xr.Dataset | None) -> Iterator[str]:
    """Ever fuller reasons, for the first requirement whose easing alone gives a schedule."""
    facts = Facts(trial.inputs)
    requirements: dict[str, tuple[np.ndarray, Callable[[Facts, np.ndarray], str]]] = {
        "emissions": (np.isfinite(facts["emissions_limit"]), _emissions),
        "spinning_reserve": (facts["spinning_reserve"], _spinning_reserve),
        "reserve_energy": (facts["storage_reserve_energy"], _reserve_energy),
        "stock": (np.isfinite(facts["fuel_stock"]), _tanks),
    }
    for key, (is_asked, describe) in requirements.items():
        missed = replace(trial, outages=outages).least_miss(key) if is_asked.any() else None
        if missed is not None and missed.any():
            lost = [] if outages is None else _hardest(trial, outages, key, missed)
            goal = "serves the load" if outages is None else "survives every outage"
            goal += f" with {listing(lost, 'or', most=4)} lost" * bool(lost)
            text = f"No plan {goal}: {describe(facts, missed)}"
            yield Reason(text, unmet=key)
            if key == "stock":
                yield Reason(text, empty_tank(replace(trial, outages=outages), lost[0] if lost else ""), unmet=key)
            return


def _hardest(trial: Trial, outages: xr.Dataset, key: str, missed: np.ndarray) -> list[str]:
    """The failure that alone makes the shortfall as large as it is, if it takes one. Else all of them."""
    failed = failed_units(outages)
    names = list(dict.fromkeys(failed.tolist()))
    if names == [""]:
        return []
    for name in names:
        alone = replace(trial, outages=outages.isel(run=(failed == name) | (failed == ""))).least_miss(key)
        if alone is not None and alone.sum() >= 0.999 * missed.sum():
            return [name] * bool(name)
    return list(filter(None, names))


def _tanks(facts: Facts, missed: np.ndarray) -> str:
    fuels, short, remedies = study_of(facts.inputs)["site"]["fuels"], [], []
    for name, stock, lacking in zip(facts["fuel"], facts["fuel_stock"], missed, strict=True):
        if lacking:
            short.append(f"the {name} tank is {rounded_up(lacking)} {fuels[name]['unit'] or 'units'} short")
            is_whole = stock == fuels[name]["stock"]  # a later window has only what is left of it
            remedies.append(f"raise fuels.{name}.stock" + f" to {rounded_up(stock + lacking, 6)}" * bool(is_whole))
    return f"{listed(short)}, idle fuel included. {what_helps([listed(remedies), 'lower the demand'])}"


def _emissions(facts: Facts, missed: np.ndarray) -> str:
    limit = float(facts["emissions_limit"])
    return (
        f"the least mass that the site can emit is {rounded_up(limit + float(missed), 6)}, which is "
        f"{rounded_up(float(missed), 6)} above the limit of {limit:g}. These are totals over the horizon, in the unit "
        "of your `emissions` keys, such as kg of CO2. Raise emissions.limit, or add cleaner supply."
    )


def _spinning_reserve(facts: Facts, missed: np.ndarray) -> str:
    period = int(missed.argmax())
    return (
        f"at {facts.when(period)} the spinning_reserve of {facts.power(facts['spinning_reserve'][period])} is "
        f"{facts.power(missed[period])} short. Lower spinning_reserve, or add a generator or storage."
    )


def _reserve_energy(facts: Facts, missed: np.ndarray) -> str:
    period, store = map(int, np.unravel_index(missed.argmax(), missed.shape))
    return (
        f"{facts.names('storage', [store])} ends the period from {facts.when(period)} "
        f"{facts.energy(missed[period, store])} short of its reserve_energy. Lower reserve_energy, or add supply."
    )
