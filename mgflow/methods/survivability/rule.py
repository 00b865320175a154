"""A rule that an operator can follow: a schedule of orders and levels, fixed before the storm."""

from dataclasses import dataclass, replace

import numpy as np

from mgflow.methods.survivability.island import Island
from mgflow.model.site import Site
from mgflow.scenarios.failures import per_period


@dataclass(frozen=True)
class Rule:
    """Arrays are (time, unit). `operation.py` says what an operator does with them."""

    island: Island
    always: np.ndarray  # inverters that stay in use
    order: np.ndarray  # the others are switched on in this order, as needed
    floor: np.ndarray  # a generator's least output
    keep: np.ndarray  # by source: energy or fuel at the period's end, below which it is the last resort
    recharge: np.ndarray  # inverters are switched on to bring this store up to its level
    draw_order: np.ndarray  # of the reservoirs


def added_risk(site: Site) -> np.ndarray:
    """How much likelier an inverter is to fail for being in use, wherever its later output could be missed."""
    units = site.renewables
    risk = per_period(units.failure_probability, site.step) - per_period(units.idle_failure_probability, site.step)
    return np.where(_later_output(site) > 0, risk, 0.0)


def _later_output(site: Site) -> np.ndarray:
    output = site.renewables.output
    return np.vstack([np.cumsum(output[:0:-1], axis=0)[::-1], np.zeros_like(output[0])])


def merit_orders(site: Site) -> list[np.ndarray]:
    """Plausible orders of the inverters, each different. The first is by output expected to be lost per unit given."""
    risk, output, later = added_risk(site), np.maximum(site.renewables.output, 1e-12), _later_output(site)
    later_risk = np.vstack([np.cumsum(risk[:0:-1], axis=0)[::-1], np.zeros_like(risk[0])])
    keys = [risk * later / output, risk * later, risk / output, risk, -risk, -output, output, -later_risk]
    orders = [np.lexsort((keys[0].round(12), key.round(12)), axis=1) for key in keys]
    return list({order.tobytes(): order for order in orders}.values())


def level_range(island: Island) -> tuple[np.ndarray, np.ndarray]:
    """By source, the level at which all of its energy is free to spend, and that at which none is."""
    units, stores = island.site.generators, island.site.storage
    fuel = np.where(island.has_fuel_limit, units.energy_limit, 0.0)
    return np.concatenate([np.zeros(units.count), stores.min_energy]), np.concatenate([fuel, stores.capacity])


def plain_rule(island: Island, spend_fuel: bool = False, spend_storage: bool = False) -> Rule:
    """Rest every inverter that can be spared. Fuel and storage are each the first resort or the last."""
    site, units = island.site, island.site.generators
    empty, full = level_range(island)
    spend = np.repeat([spend_fuel, spend_storage], [units.count, site.storage.count])
    # The source that lasts longest goes first, which keeps the power of all of them for as long as possible.
    hours = (full - empty) / np.maximum(np.concatenate([units.p_max, site.storage.discharge_max]), 1e-12)
    return Rule(
        island,
        always=(site.renewables.output > 0) & (added_risk(site) <= 0),
        order=merit_orders(site)[0],
        floor=np.where(island.has_fuel_limit, island.lowest, island.ready),
        keep=np.tile(np.where(spend, empty, full), (site.periods, 1)),
        recharge=np.zeros((site.periods, site.storage.count), dtype=bool),
        draw_order=island.reservoirs[np.argsort(-hours[island.reservoirs], kind="stable")],
    )


def plain_rules(island: Island) -> list[Rule]:
    """Each way to treat fuel and storage throughout."""
    fuel = [False, True] if island.has_fuel_limit.any() else [False]
    if not island.site.storage.count:
        return [plain_rule(island, spend) for spend in fuel]
    rules = [plain_rule(island, spend, storage) for spend in fuel for storage in (False, True)]
    return [*rules, *(replace(rule, recharge=~rule.recharge) for rule in rules[::2])]


def without_resting(rule: Rule) -> Rule:
    """Least-cost operation: each inverter with output stays in use."""
    return replace(rule, always=rule.island.site.renewables.output > 0)


def recommitted(rule: Rule, on: np.ndarray) -> Rule | None:
    """The rule under another commitment, or None if that is not valid."""
    island = replace(rule.island, on=on)
    if not island.is_valid:
        return None
    changed = (on != rule.island.on).any(axis=0)
    floor = np.where(island.has_fuel_limit, island.lowest, island.ready)
    return replace(rule, island=island, floor=np.where(changed, floor, rule.floor))
