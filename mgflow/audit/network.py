"""Flows and voltages, worked out again from what each unit gives and takes."""

import numpy as np

from mgflow.audit.dispatch import Dispatch, outside
from mgflow.audit.figures import check_figures
from mgflow.audit.findings import SHOWN_PER_RULE, Malformed
from mgflow.audit.generators import running
from mgflow.audit.site import TOLERANCE, Site
from mgflow.audit.stored import read_indices

SOURCES = ("generator", "renewable", "storage")


def check_network(dispatch: Dispatch) -> None:
    site = dispatch.site
    reactive = {kind: dispatch.stored(f"{kind}_reactive_power", kind) for kind in SOURCES}
    _check_reactive_limits(dispatch, reactive)
    floats = dispatch.outage | (site["grid_connected"] == 0)
    from_grid = dispatch.stored("grid_reactive_power", None)
    dispatch.check("grid_outage", np.where(floats, np.abs(from_grid), 0), None, "the lost grid gives {} as reactive")
    active_by_bus, reactive_by_bus = _injections(dispatch, reactive)
    mismatch = np.abs(reactive_by_bus.sum(axis=2) + from_grid)
    dispatch.check("reactive_balance", mismatch, None, "reactive supply and load differ by {}")

    origin, voltage = int(site["grid_bus"]), dispatch.stored("bus_voltage", "bus")
    rise, power, reactive_power = power_flow(site, origin, active_by_bus, reactive_by_bus)
    found = np.where(floats, voltage[..., origin], 1.0)[..., None] + rise
    check_voltage(dispatch, "bus_voltage", np.abs(voltage - found), "is stored {} away from what the flows give")
    check_voltage(dispatch, "voltage_limits", site["bus_min_voltage"] - found, "is {} below its lowest voltage")
    check_voltage(dispatch, "voltage_limits", found - site["bus_max_voltage"], "is {} above its highest voltage")
    for name, flow in (("line_power", power), ("line_reactive_power", reactive_power)):
        error = np.abs(dispatch.stored(name, "line") - flow)
        dispatch.check("line_flow", error, "line", f"has a {name} that is {{}} from what the buses' balances give")
    apparent, limit = np.hypot(power, reactive_power), site["line_limit"]
    dispatch.check("line_limit", apparent - limit, "line", "carries {} more than its limit, as apparent power,")
    loading = dispatch.stored("line_loading", "line")
    error = np.where(np.isfinite(limit), np.abs(loading * limit - apparent), np.abs(loading) * site.scale)
    dispatch.check("line_flow", error, "line", "has a line_loading that is {} from its flow")
    if dispatch.label(0) == "the plan":
        voltage, loading = voltage[:, : site.own_periods], loading[:, : site.own_periods]  # the summary has no tail
        extremes = {"lowest_voltage": voltage.min(), "highest_voltage": voltage.max()}
        extremes |= {"highest_line_loading": loading.max() if np.isfinite(limit).any() else None}
        stated = {key: value for key, value in extremes.items() if key in site.summary}
        check_figures(site, "network_summary", site.summary, stated, TOLERANCE)


def _check_reactive_limits(dispatch: Dispatch, reactive: dict[str, np.ndarray]) -> None:
    site = dispatch.site
    started = np.clip(dispatch.elapsed + 1 - dispatch.start_delay, 0, 1) * dispatch.outage[..., None]
    states = {
        "generator": (running(dispatch), started * dispatch.standing_by),
        "renewable": (dispatch.working("renewable"), 0.0),
        "storage": ((dispatch.at("storage_available") == 1) & dispatch.working("storage"), 0.0),
    }
    for kind, (is_on, standing_by) in states.items():
        q_min, q_max = site[f"{kind}_q_min"], site[f"{kind}_q_max"]
        least, most = np.minimum(q_min, 0), np.maximum(q_max, 0)
        if _is_stress(dispatch):
            q_min, q_max = least, most
        excess = outside(reactive[kind], q_min * is_on + least * standing_by, q_max * is_on + most * standing_by)
        dispatch.check("reactive_limits", excess, kind, "gives reactive power {} outside its limits")


def _is_stress(dispatch: Dispatch) -> bool:
    return isinstance(dispatch.storage_released, np.ndarray)


def by_bus(site: Site, kind: str, values: np.ndarray) -> np.ndarray:
    buses, dimension = len(site.names("bus")), "flexible_load" if kind == "flexible" else kind
    return values @ np.eye(buses)[read_indices(site.dataset, f"{kind}_bus", dimension, buses - 1)]


def _injections(dispatch: Dispatch, reactive: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Active and reactive power into each bus, apart from the grid's."""
    site = dispatch.site

    active = by_bus(site, "generator", dispatch.generator_power + dispatch.emergency_power)
    active += by_bus(site, "renewable", dispatch.renewable_power) + by_bus(site, "storage", dispatch.storage_discharge)
    if _is_stress(dispatch):
        surplus = dispatch.stored("bus_surplus", "bus")
        dispatch.check("bus_surplus", outside(surplus, 0, active), "bus", "has a surplus {} outside its own output")
        error = np.abs(surplus.sum(axis=2) - dispatch.surplus)
        dispatch.check("bus_surplus", error, None, "the buses' surplus and the site's differ by {}")
        active -= surplus
    active -= by_bus(site, "storage", dispatch.storage_charge)
    reactive_by_bus = np.sum([by_bus(site, kind, power) for kind, power in reactive.items()], axis=0)
    for kind, served in (("load", dispatch.demand - dispatch.load_shed), ("flexible", dispatch.flexible_power)):
        factor = site[f"{kind}_power_factor"]
        active -= by_bus(site, kind, served)
        reactive_by_bus -= by_bus(site, kind, served * np.sqrt(1 - factor**2) / factor)
    return active, reactive_by_bus


def power_flow(site: Site, origin: int, active: np.ndarray, reactive: np.ndarray) -> list[np.ndarray]:
    """Voltages above the origin's, and the flows P = G·ΔV − B·Δδ and Q = −B·ΔV − G·Δδ that balance the other buses."""
    buses = np.eye(len(site.names("bus")))
    start, end = (read_indices(site.dataset, name, "line", len(buses) - 1) for name in ("line_from", "line_to"))
    others = np.arange(len(buses)) != origin
    across = (buses[start] - buses[end])[:, others]
    resistance, reactance = site["line_resistance"][:, None], site["line_reactance"][:, None]
    size = site["network_voltage_kv"] ** 2 * {"kW": 1000, "MW": 1}[site.dataset.attrs["power_unit"]]
    conductance, susceptance = (size * part / (resistance**2 + reactance**2) for part in (resistance, -reactance))
    power = np.hstack([conductance * across, -susceptance * across])
    reactive_power = np.hstack([-susceptance * across, -conductance * across])
    # A transformer's ratio adds to its ΔV.
    boost = 1 / site["line_ratio"] - 1 if "line_ratio" in site.dataset else np.zeros(len(start))
    forced, forced_reactive = conductance[:, 0] * boost, -susceptance[:, 0] * boost
    left = active[..., others] - forced @ across, reactive[..., others] - forced_reactive @ across
    injected = np.concatenate(left, axis=2)
    balances = np.vstack([across.T @ power, across.T @ reactive_power])
    try:
        state = np.linalg.solve(balances, injected.reshape(-1, len(balances)).T).T.reshape(injected.shape)
    except np.linalg.LinAlgError:
        raise Malformed("the lines do not join all buses") from None
    rise = state[..., : others.sum()] @ buses[others]
    return [rise, forced + state @ power.T, forced_reactive + state @ reactive_power.T]


def check_voltage(dispatch: Dispatch, rule: str, excess: np.ndarray, text: str) -> None:
    site = dispatch.site
    places = np.argwhere(~(excess <= TOLERANCE) & dispatch.active[..., None])
    for run, offset, bus in places[:SHOWN_PER_RULE]:
        size, time = f"{excess[run, offset, bus]:.6g} per unit", site.when(dispatch.period[run, offset])
        site.findings.add(rule, f"bus {site.names('bus')[bus]} {text.format(size)} at {time} in {dispatch.label(run)}")
    site.findings.count_more(rule, max(len(places) - SHOWN_PER_RULE, 0))
