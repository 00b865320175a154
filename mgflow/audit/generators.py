"""Generators' output, ramps and fuel under the plan's commitment."""

import numpy as np

from mgflow.audit.dispatch import Dispatch, sums_before
from mgflow.audit.site import Site
from mgflow.inputs.wrap import seams


def check_generators(dispatch: Dispatch) -> None:
    site, power = dispatch.site, dispatch.generator_power
    on = running(dispatch)
    above = power - np.where(on, site["generator_p_max"], 0)
    dispatch.check("generator_max_output", above, "generator", "gives {} more than p_max, or than 0 while off,")
    below = np.where(on, site["generator_p_min"], 0) - power
    dispatch.check("generator_min_output", below, "generator", "gives {} less than p_min, or than 0 while off,")
    _check_ramps(dispatch)
    _check_fuel(dispatch)


def running(dispatch: Dispatch) -> np.ndarray:
    return (dispatch.at("generator_on") == 1) & dispatch.working("generator")


def start_limit(site: Site) -> np.ndarray:
    return _switching_limit(site, "start_power", "ramp_up")


def stop_limit(site: Site) -> np.ndarray:
    return _switching_limit(site, "stop_power", "ramp_down")


def _switching_limit(site: Site, key: str, ramp: str) -> np.ndarray:
    given = site[f"generator_{key}"]
    return np.where(np.isnan(given), np.maximum(site["generator_p_min"], site[f"generator_{ramp}"] * site.step), given)


def rise_limit(dispatch: Dispatch) -> np.ndarray:
    """The most that its ramp or its start lets each unit give, were it on."""
    site = dispatch.site
    was_on, power = _state_before(dispatch)
    ramp = site["generator_ramp_up"] * site.step
    limit = np.where(was_on == 0, start_limit(site), power + ramp)
    return np.where(np.isnan(was_on) | ((was_on == 1) & np.isnan(power)), np.inf, limit)


def _state_before(dispatch: Dispatch) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's state and output one period earlier; NaN where the study leaves them free."""
    site = dispatch.site
    initial = site["generator_initial_running"]
    was_on = np.vstack([initial, site["generator_on"][:-1]])
    was_on = np.where(seams(site.dataset)[:, None], np.nan, was_on).take(dispatch.period, axis=0)
    initial_power = np.where(np.isnan(initial), np.nan, site["generator_initial_power"])
    return was_on, dispatch.previous(dispatch.generator_power, site["generator_power"], initial_power)


def _check_ramps(dispatch: Dispatch) -> None:
    site, power = dispatch.site, dispatch.generator_power
    on = running(dispatch)
    was_on, before = _state_before(dispatch)
    ran = (was_on == 1) & ~np.isnan(before) & dispatch.working("generator")
    rise, ramp = power - rise_limit(dispatch), site["generator_ramp_down"] * site.step
    dispatch.check("generator_ramp_up", np.where(on & ran, rise, 0), "generator", "rises {} more than ramp_up allows")
    start = np.where(on & (was_on == 0), rise, 0)
    dispatch.check("generator_start_limit", start, "generator", "starts with {} more than it may")
    fall = np.where(on & ran, before - power - ramp, 0)
    dispatch.check("generator_ramp_down", fall, "generator", "falls {} more than ramp_down allows")
    held = site["generator_initial_reserve"] * (dispatch.period == 0)[..., None]
    stop = np.where(~on & ran, before + held - stop_limit(site), 0)
    dispatch.check("generator_stop_limit", stop, "generator", "stops from {} more than it may")


def _check_fuel(dispatch: Dispatch) -> None:
    site = dispatch.site
    before = sums_before(site.output)[dispatch.first, None]
    own = np.cumsum(dispatch.generator_power + dispatch.emergency_power, axis=1)
    over = (before + own) * site.step - site["generator_energy_limit"]
    # Name the period in which the fuel runs out, and the size by the run's end.
    runs_out = np.cumsum(~(over <= site.tolerance("energy")), axis=1) == 1
    excess = np.where(runs_out, np.maximum(over, over[:, -1:]), 0)
    dispatch.check("generator_energy_limit", excess, "generator", "uses {} beyond its energy_limit, starting", "energy")
