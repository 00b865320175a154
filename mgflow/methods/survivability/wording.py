"""The rule as instructions, and what a reader of the rates should know."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mgflow.clock import describe_period
from mgflow.methods.survivability.assessment import Rules
from mgflow.methods.survivability.rule import Rule
from mgflow.model.site import Site
from mgflow.prose import listing
from mgflow.results import summary
from mgflow.spec.methods.survivability import Survivability


def _when(site: Site, flags: np.ndarray) -> str:
    if flags.all():
        return "throughout"
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    if len(edges) > 3:
        return "where its `on` is 1"
    return listing(f"from {describe_period(site.inputs, a)} to {describe_period(site.inputs, b)}" for a, b in edges)


def instructions(rule: Rule, method: Survivability) -> list[str]:
    """Names in backticks are columns of schedule.csv."""
    load = "the loads" + f" whose priority is at least {method.min_priority}" * (method.min_priority is not None)
    load = load if method.share == 1 else f"{100 * method.share:g} % of {load}"
    first = f"In each period, cover `critical_power`: {load}. Never switch on an inverter, or spend stored energy or "
    first += "limited fuel, for any other load."
    return [first, *_generator_steps(rule), *_inverter_steps(rule), *_reservoir_steps(rule)]


def _generator_steps(rule: Rule) -> Iterator[str]:
    island, site = rule.island, rule.island.site
    names, groups = site.inputs["generator"].values, dict[str, list[str]]()
    for name, on in zip(names, island.on.T, strict=True):
        groups.setdefault(_when(site, on) if on.any() else "", []).append(name)
    if groups:
        parts = [
            f"run {listing(units)} {when}" if when else f"leave {listing(units)} off" for when, units in groups.items()
        ]
        yield f"Whatever fails, {'; '.join(parts)}."
    if (raised := (rule.floor > site.generators.p_min * island.on + island.tolerance).any(axis=0)).any():
        yield f"Hold {listing(names[raised])} at or above `floor`, so that the ramps can be met."


def _inverter_steps(rule: Rule) -> Iterator[str]:
    island, site = rule.island, rule.island.site
    if not ((site.renewables.output > 0) & ~rule.always).any():
        if site.renewables.count:
            yield "Keep each inverter in use while it has output."
        return
    others = ["the running generators at their most"] if island.on.any() else []
    others += ["any stored energy or limited fuel above `keep`"] if len(island.reservoirs) else []
    yield (
        f"Count on {listing(['the inverters whose `order` is 0', *others])}. If that is too little, add intact "
        "inverters by their `order`, from 1, until it is enough. Then drop any that the rest can do without, last "
        "first. Keep all other inverters switched off."
    )


def _reservoir_steps(rule: Rule) -> Iterator[str]:
    inputs = rule.island.site.inputs
    if len(rule.draw_order):
        names = np.concatenate([inputs["generator"].values, inputs["storage"].values])[rule.draw_order]
        yield (
            f"Take power first from the inverters in use and from generators whose fuel is not limited, then from "
            f"{', then '.join(names)}. `keep` is the energy to have left at the period's end. Go below it only when "
            "the load would otherwise be lost."
        )
    if rule.island.has_fuel_limit.any():
        yield "Always leave a generator the fuel to run at its `floor` for the rest of its hours."
    if inputs.sizes["storage"]:
        step = "Charge storage up to `keep` from any source that is above its own, and beyond it from spare power."
        yield step + " Where `recharge` is 1, switch on inverters to reach `keep`." * bool(rule.recharge.any())


def assumption(rule: Rule) -> str | None:
    """Resting an inverter protects it only as far as the study says, and the default says fully."""
    units = rule.island.site.renewables
    is_immune = units.failure_probability.any(axis=0) & ~units.idle_failure_probability.any(axis=0)
    if not is_immune.any():
        return None
    which = "an inverter" if is_immune.all() else listing(rule.island.site.inputs["renewable"].values[is_immune])
    return f"The rates assume that {which} cannot fail while switched off (idle_failure_probability is 0)."


def cautions(result: xr.Dataset, rules: Rules, method: Survivability) -> Iterator[str]:
    site, figures, unit = rules.followable.island.site, summary(result), result.attrs["power_unit"]
    if rules.shortfall is not None:
        period = int(np.argmax(rules.shortfall > 1e-5 * site.power_scale))
        yield (
            f"The island does not survive even if nothing fails, so every rate is 0. At best it is "
            f"{site.step * rules.shortfall.sum():.4g} {unit}h short, beginning with {rules.shortfall[period]:.4g} "
            f"{unit} at {describe_period(result, period)}. Add supply, or lower share or raise min_priority."
        )
    yield from _target_cautions(figures, method)
    if undecided := figures["foresight_undecided"]:
        yield (
            f"survivability_foresight is a relaxed upper bound: it counts as survived {undecided:,} of "
            f"{method.samples:,} samples that were too hard to decide. The exact rate is at most "
            f"{100 * undecided / method.samples:.2g} points lower."
        )
    if (surplus := site.step * float(result["surplus_power"].sum())) > 1e-4 * site.power_scale:
        yield (
            f"Even if nothing fails, the island makes {surplus:.4g} {unit}h that no load takes. The rates assume, as "
            "the paper does, that a surplus can be dumped. Check that the site has a load bank."
        )
    if (standby := np.isfinite(site.generators.emergency_start) & ~rules.followable.island.on.all(axis=0)).any():
        yield (
            f"survivability does not use emergency_start: {listing(result['generator'].values[standby])} can give "
            "power only while the schedule says to run."
        )
    if figures["status"] == "time_limit":
        yield "The time limit ended the search early. The rates hold, but more time might find a better rule."


def _target_cautions(figures: dict, method: Survivability) -> Iterator[str]:
    if method.target is None:
        return
    added, rate, target = (
        figures["added_generators"],
        f"{100 * figures['survivability']:g} %",
        f"{100 * method.target:g} %",
    )
    if figures["target_met"]:
        if figures["survivability_interval"][0] < method.target < 1:
            yield f"The rate of {rate} meets the target of {target}, but within sampling error. Raise method.samples."
    elif method.portable is None:
        yield f"The rate of {rate} misses the target of {target}. Give method.portable to see how many units reach it."
    elif added < method.max_added:
        yield f"The target of {target} was not reached in time: the rate is {rate} with {added} added."
    else:
        yield (
            f"The target of {target} is out of reach: the rate is {rate} with {added} portable "
            f"unit{'s' * (added != 1)}. Raise max_added, or choose a larger or more reliable unit."
        )
