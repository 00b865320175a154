"""The small changes to a rule that tuning tries, coarse ones first. A move gives None where it does not apply."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mgflow.methods.survivability.island import Island
from mgflow.methods.survivability.rule import Rule, added_risk, level_range, merit_orders, recommitted

Move = Callable[[Rule], Rule | None]

LEVELS = (0.0, 1.0, 0.5, 0.25, 0.75)
LEVEL_STEPS = (-0.1, 0.1)


def spans(periods: int) -> Iterator[list[slice]]:
    """The whole horizon, then its halves, and so on down to single periods."""
    parts = 1
    while parts < 2 * periods:
        edges = np.unique(np.linspace(0, periods, min(parts, periods) + 1).round().astype(int))
        yield [slice(first, end) for first, end in zip(edges[:-1], edges[1:], strict=True)]
        parts *= 2


def storage_and_fuel_moves(island: Island, span: slice) -> Iterator[Move]:
    units = island.site.generators
    for source in island.reservoirs:
        yield from (partial(_set_level, span, source, share, None) for share in LEVELS)
        yield from (partial(_shift_level, span, source, share) for share in LEVEL_STEPS)
        if source >= units.count:
            yield from (partial(_set_level, span, source, share, True) for share in LEVELS[1:3])
            yield from (partial(_set_recharge, span, source - units.count, wake) for wake in (True, False))
        if len(island.reservoirs) > 1 and span == slice(0, island.site.periods):
            yield partial(_draw_first, source)
    for unit in np.flatnonzero(island.ramps.up < units.p_max - units.p_min).tolist():
        yield from (partial(_set_floor, span, unit, share) for share in (0.0, 1.0, 0.5))


def commitment_moves(island: Island, span: slice) -> Iterator[Move]:
    """Running costs a unit nothing unless it may fail, burns scarce fuel, or gives more than the site can take."""
    units = island.site.generators
    may_fail = units.failure_probability.any(axis=0) | (units.start_failure_probability > 0)
    may_rest = may_fail | ((units.p_min > 0) & (island.has_fuel_limit | (dumped(island, island.lowest) > 0)))
    for unit in np.argsort(-units.p_min, kind="stable"):
        yield partial(_commit, span, unit, True)
        if may_rest[unit]:
            yield partial(_commit, span, unit, False)
        if may_rest[unit] and span.start > 0:
            yield partial(_run_during, slice(span.start, None), unit)
            yield partial(_run_during, slice(span.start), unit)


def inverter_moves(island: Island, span: slice, orders: list[np.ndarray]) -> Iterator[Move]:
    yield from (partial(_set_order, span, order) for order in orders)
    if len(orders) > 1:
        for unit in np.flatnonzero((added_risk(island.site)[span] > 0).any(axis=0)).tolist():
            yield from (partial(_move_inverter, span, unit, to_front) for to_front in (True, False))


def all_moves(island: Island, keep_commitment: bool) -> list[Move]:
    """With `keep_commitment`, only storage and fuel are tuned."""
    moves, orders = list[Move](), merit_orders(island.site)
    for partition in spans(island.site.periods):
        for span in partition:
            moves += storage_and_fuel_moves(island, span)
            if not keep_commitment:
                moves += [*commitment_moves(island, span), *inverter_moves(island, span, orders)]
    return moves


def dumped(island: Island, floor: np.ndarray) -> float:
    """The energy that generators at their floors give beyond all loads."""
    sink = island.site.loads.demand.sum(axis=1) + island.flexible.sum(axis=1)
    return float(island.site.step * np.maximum(floor.sum(axis=1) - sink - island.tolerance, 0).sum())


def _with(values: np.ndarray, where: slice | tuple[slice, int], new: np.ndarray | float) -> np.ndarray:
    changed = values.copy()
    changed[where] = new
    return changed


def _set_level(span: slice, source: int, share: float, recharge: bool | None, rule: Rule) -> Rule:
    empty, full = (level[source] for level in level_range(rule.island))
    rule = replace(rule, keep=_with(rule.keep, (span, source), empty + share * (full - empty)))
    return rule if recharge is None else _set_recharge(span, source - rule.island.on.shape[1], recharge, rule)


def _shift_level(span: slice, source: int, share: float, rule: Rule) -> Rule:
    empty, full = (level[source] for level in level_range(rule.island))
    level = (rule.keep[span, source] + share * (full - empty)).clip(empty, full)
    return replace(rule, keep=_with(rule.keep, (span, source), level))


def _set_recharge(span: slice, store: int, recharge: bool, rule: Rule) -> Rule:
    return replace(rule, recharge=_with(rule.recharge, (span, store), recharge))


def _draw_first(source: int, rule: Rule) -> Rule:
    return replace(rule, draw_order=rule.draw_order[np.argsort(rule.draw_order != source, kind="stable")])


def _set_floor(span: slice, unit: int, share: float, rule: Rule) -> Rule | None:
    island = rule.island
    level = (island.lowest + share * (island.ready - island.lowest))[span, unit]
    floor = island.floor_above(_with(rule.floor, (span, unit), level))
    return replace(rule, floor=floor) if island.has_fuel_for(floor).all() else None


def _commit(span: slice, unit: int, state: bool, rule: Rule) -> Rule | None:
    on = _with(rule.island.on, (span, unit), state) & rule.island.site.generators.available.astype(bool)
    return None if (on == rule.island.on).all() else recommitted(rule, on)


def _run_during(span: slice, unit: int, rule: Rule) -> Rule | None:
    on = _with(_with(rule.island.on, (slice(None), unit), False), (span, unit), True)
    return recommitted(rule, on & rule.island.site.generators.available.astype(bool))


def _set_order(span: slice, order: np.ndarray, rule: Rule) -> Rule:
    return replace(rule, order=_with(rule.order, span, order[span]))


def _move_inverter(span: slice, unit: int, to_front: bool, rule: Rule) -> Rule:
    order = rule.order[span]
    places = np.argsort((order == unit) != to_front, axis=1, kind="stable")
    return replace(rule, order=_with(rule.order, span, np.take_along_axis(order, places, axis=1)))
