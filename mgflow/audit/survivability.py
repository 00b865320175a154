"""The `survivability` method: the plan without failures, each sample's stored run, and the rates that follow."""

from dataclasses import replace

import numpy as np

from mgflow.audit.commitment import check_flexible_states, check_generator_states
from mgflow.audit.cost import check_cost
from mgflow.audit.figures import check_figures
from mgflow.audit.findings import Malformed
from mgflow.audit.flexible import check_windows
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.plan import read_plan
from mgflow.audit.replay import Replay, check_draws
from mgflow.audit.site import Site
from mgflow.audit.storage import check_start_energy
from mgflow.audit.stored import read_array, read_indices

NORMAL_QUANTILE = 1.959963984540054
RATE_TOLERANCE = 1e-9


def check_result(site: Site) -> None:
    _check_plan(site)
    check_cost(site)
    if site.dataset.sizes["sample"] != site.method["samples"]:
        raise Malformed(f"it holds {site.dataset.sizes['sample']} samples, not the study's {site.method['samples']}")
    check_draws(site)
    need, survives = _need(site), {}
    for name, suffix in (("followable", ""), ("economic", "_economic")):
        periods = read_indices(site.dataset, f"sample_{name}_periods", "sample", site.periods)
        Replay(site, name, need, periods).run()
        survives[name] = periods == site.periods
        curve = (periods > np.arange(site.periods)[:, None]).mean(axis=1)
        _check_variable(site, f"survival_curve{suffix}", curve)
    is_proved = read_array(site.dataset, "sample_foresight_replay", "sample") >= 0
    Replay(site, "foresight", need, np.full(is_proved.sum(), site.periods), np.flatnonzero(is_proved)).run()
    is_undecided = read_array(site.dataset, "sample_foresight_undecided", "sample") == 1
    if missed := int(((survives["followable"] | survives["economic"]) & ~is_proved).sum()):
        site.findings.add("foresight_bound", f"foresight loses {missed} samples that survive without it")
    rates = {
        "survivability": survives["followable"].mean(),
        "survivability_foresight": (is_proved | is_undecided).mean(),
        "survivability_economic": survives["economic"].mean(),
    }
    _check_rates(site, rates, int(is_undecided.sum()))


def _check_plan(site: Site) -> None:
    """The plan is an island throughout. It may leave load unserved and dump a surplus, and states both."""
    plan = read_plan(site)
    unserved = site["flexible_unserved"][None]
    plan = replace(
        plan,
        load_shed=site["load_unserved"][None],
        flexible_power=plan.flexible_power - unserved,
        flexible_shed=unserved,
        surplus=site["surplus_power"][None],
        renewable_output=plan.renewable_output * (site["renewable_on"] == 1),
    )
    plan.check("grid_outage", np.abs(plan.grid_power), None, "the lost grid carries {}")
    plan.check("surplus_range", -plan.surplus, None, "the surplus is {} less than nothing")
    check_generator_states(plan)
    check_flexible_states(plan)
    check_windows(plan)
    check_start_energy(plan)
    check_shedding(plan, True, True)
    check_dispatch(plan, locked=False)


def _need(site: Site) -> np.ndarray:
    lowest = site.method.get("min_priority", -np.inf)
    need = site.method["share"] * site["load_demand"] @ (site["load_priority"] >= lowest)
    need += site["flexible_power"] @ (np.nan_to_num(site["flexible_priority"], nan=np.inf) >= lowest)
    stated = {"critical_power": site["critical_power"].tolist()}
    check_figures(site, "critical_power", stated, {"critical_power": need}, site.tolerance("power"))
    return need


def _wilson(site: Site, rate: np.ndarray) -> np.ndarray:
    """The two roots of (rate - p)² = z² p (1 - p) / samples."""
    spread = NORMAL_QUANTILE**2 / site.method["samples"]
    middle = (2 * rate + spread) / (2 * (1 + spread))
    radius = np.sqrt(np.maximum(middle**2 - rate**2 / (1 + spread), 0))
    return np.stack([middle - radius, middle + radius], axis=-1)


def _check_variable(site: Site, name: str, rates: np.ndarray) -> None:
    found = {name: rates, f"{name}_interval": _wilson(site, rates)}
    check_figures(site, "survival_rate", {key: site[key].tolist() for key in found}, found, RATE_TOLERANCE)


def _check_rates(site: Site, rates: dict[str, float], undecided: int) -> None:
    """Only the last step of adding portable units has stored runs. The earlier ones must have missed the target."""
    target, steps = site.method.get("target"), site["added_survivability"]
    added = site.dataset.sizes["generator"] - len(site.study["site"].get("generators", {}))
    found: dict[str, object] = {
        "added_generators": added,
        "survivability_by_added": [*steps[:-1].tolist(), float(rates["survivability"])],
        "target_met": None if target is None else bool(rates["survivability"] >= target),
        "foresight_undecided": undecided,
    }
    for name, rate in rates.items():
        found |= {name: rate, f"{name}_interval": _wilson(site, np.asarray(rate))}
        _check_variable(site, f"added_{name}", np.append(site[f"added_{name}"][:-1], rate))
    check_figures(site, "survival_rate", site.summary, found, RATE_TOLERANCE)
    if added != len(steps) - 1 or added > site.method["max_added"] or (steps[:-1] >= (target or 0)).any():
        site.findings.add("portable_units", f"adding {added} does not follow from the target and the rate at each step")
