"""The island's rows stand in for runs, so they may never shut out a plan that the runs allow. All data is made up."""

import numpy as np
import pytest
from sites import solve, town
from tight_sites import tight_study

import mgflow
from mgflow.algebra.builder import Role
from mgflow.inputs import prepare
from mgflow.methods import islanding
from mgflow.model.plan import build_plan
from mgflow.model.site import Site
from mgflow.solver import lazy
from mgflow.solver.algorithms import optimise_whole, start_clock


def cost_on_the_island_alone(site, **keys):
    study = mgflow.parse_study({"site": site, "method": {"name": "islanding", **keys}, "solver": {"gap": 1e-7}})
    inputs = prepare(study)
    plan = build_plan(Site(inputs))
    islanding.add_islands(plan, islanding.outage_runs(inputs, study), study)
    return float(optimise_whole(plan.model, [plan.cost], start_clock(study.solver))[plan.cost])


def cost_or_none(site, **keys):
    try:
        return mgflow.summary(solve(site, "islanding", **keys))["cost"]
    except mgflow.Infeasible:
        return None


@pytest.mark.parametrize("duration", [2, 7, 9])
def test_it_is_exact_for_one_store_without_minimums(duration):
    random = np.random.default_rng(duration)
    demand, sun, price = (random.uniform(*span, 20).round(1) for span in ((6, 14), (0, 14), (0, 3)))
    capacity = 1.3 * np.convolve(demand - sun, np.ones(duration)).max()
    battery = {"capacity": float(capacity), "charge_max": 25, "discharge_max": 30, "initial_energy": "cyclic"}
    battery |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.95}
    site = town(
        demand.tolist(), price.tolist(), storage={"battery": battery}, renewables={"roof": {"output": sun.tolist()}}
    )
    expected = cost_or_none(site, duration=duration, algorithm="integrated")
    assert expected > mgflow.summary(solve(site))["cost"] + 0.1
    assert cost_on_the_island_alone(site, duration=duration) == pytest.approx(expected)


def hard_study(seed):
    """A tight site that can mostly island, with long outages, tanks, failures and a second store."""
    random, periods = np.random.default_rng([seed, 2]), 9
    site = tight_study(seed, periods)["site"]
    step = site["time"]["step"]
    site["grid"] = {"import_limit": 30, "price": random.integers(-1, 6, periods).tolist()}
    capacity = step * int(random.integers(10, 60))
    site.setdefault("storage", {})["hall"] = {"capacity": capacity, "charge_max": 6, "discharge_max": 8}
    site["storage"]["hall"] |= {"initial_energy": "cyclic", "charge_efficiency": 0.9}
    if random.random() < 0.5:
        stock, is_refilled = step * int(random.integers(3, 15)), bool(random.integers(2))
        site["fuels"] = {"oil": {"price": 1, "stock": stock, "full_at_outage": is_refilled}}
        site["generators"]["engine"] |= {"fuel": "oil", "fuel_curve": [[0, 0.3], [4, 1.3], [10, 3.5]]}
    options = {
        "foresight": True,
        "storage_mode": "locked",
        "min_priority": 2,
        "recovery": step,
        "starts": [0, 2 * step],
    }
    options |= {"one_fails": ["engine"], "past_horizon": "repeat", "forecast_error": {"load": 0.1}}
    keys = {key: value for key, value in options.items() if random.random() < 0.2}
    return site, keys | {"duration": step * int(random.choice([2, 4, 7, 8]))}


@pytest.mark.parametrize("seed", range(5))
def test_it_shuts_out_no_plan(seed):
    site, keys = hard_study(seed)
    assert cost_or_none(site, **keys) == pytest.approx(cost_or_none(site, algorithm="integrated", **keys), abs=1e-3)


def test_it_counts_the_ramp_up_from_the_plan():
    engine = {"p_min": 2, "p_max": 10, "marginal_cost": 5, "ramp_up": 3, "must_run": True}
    battery = {"capacity": 20, "charge_max": 20, "discharge_max": 20, "initial_energy": 0}
    site = town([10] * 4, [1, 0, 0, 0], generators={"engine": engine}, storage={"battery": battery})
    # From 2 the engine reaches 5 and 8, so the battery must hold 5 + 2 at a price of 1.
    assert cost_on_the_island_alone(site, duration=3, starts=[1]) == pytest.approx(4 * 2 * 5 + 8 + 7)


def test_it_counts_flexible_energy_that_cannot_wait():
    battery = {"capacity": 20, "charge_max": 20, "discharge_max": 20, "initial_energy": 0}
    pump = {"p_max": 4, "energy": 10, "window": [1, 4]}
    site = town([0] * 4, [1, 0, 0, 0], flexible_loads={"pump": pump}, storage={"battery": battery})
    assert cost_on_the_island_alone(site, duration=2, starts=[1]) == pytest.approx(10 - 4)


def slow_site(seed):
    """Slow ramps and a long task, beside a battery that binds and cannot take every surplus."""
    random, periods = np.random.default_rng([seed, 3]), 10
    engine = {"p_min": 2, "p_max": 12, "marginal_cost": 4, "no_load_cost": 1, "ramp_up": int(random.integers(1, 5))}
    battery = {"capacity": 30, "charge_max": int(random.integers(2, 14)), "discharge_max": 16, "initial_energy": 28}
    pump = {"p_min": int(random.integers(0, 3)), "p_max": 5, "energy": int(random.integers(8, 20)), "window": [2, 8]}
    return town(
        random.integers(4, 13, periods).tolist(),
        random.integers(0, 5, periods).tolist(),
        generators={"engine": engine | ({"ramp_down": 4} if random.random() < 0.5 else {})},
        renewables={"roof": {"output": random.integers(0, 8, periods).tolist()}},
        storage={"battery": battery | {"charge_efficiency": 0.8, "final_energy": 0}},
        flexible_loads={"pump": pump | ({"shift_penalty": 1} if random.random() < 0.3 else {})},
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_rows_of_each_start_shut_out_no_plan(seed):
    site, duration = slow_site(seed), [3, 5, 7][seed % 3]
    expected = cost_or_none(site, duration=duration, algorithm="integrated")
    assert expected is not None and cost_or_none(site, duration=duration) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_drops_the_island_finds_the_same_cost(seed, monkeypatch):
    dropped, complete = [], lazy.LazyMaster.complete

    def watched(master, columns):
        completed = complete(master, columns)
        dropped.append(not master.has_row[master.matrices.role == Role.SHARED].any())
        return completed

    site = slow_site(seed)
    expected = cost_or_none(site, duration=5, algorithm="integrated")
    monkeypatch.setattr(lazy.LazyMaster, "complete", watched)
    monkeypatch.setattr(lazy, "CROWD_OF_BLOCKS", -1)
    monkeypatch.setattr(lazy, "CROWD_OF_ROWS", -1)
    assert cost_or_none(site, duration=5) == pytest.approx(expected, abs=1e-3)
    assert dropped[-1]
