"""Plans that passed are played minute by minute, by a simulator that knows none of mgflow's rules. Data is made up."""

import json
import tarfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from draws import draws
from simulator import MINUTE, arrays, orders, play
from sites import solve, town

import mgflow

ROUND_OFF = 1e-4


def small_site(seed, periods=4):
    """Fuel, stored energy and room are scarce, and the grid is cheap, so that a plan has little to spare."""
    random = np.random.default_rng(seed)
    step, ramps = float(random.choice([0.25, 0.5, 1])), seed % 2
    number, series, some = draws(random, periods)

    def store():
        capacity = number(20, 90) * step
        keys = {"capacity": capacity, "charge_max": number(20, 60), "discharge_max": number(30, 80), "wear_cost": 0.01}
        keys |= {"initial_energy": number(0.15, 1) * capacity, "final_energy": 0}
        return keys | some(min_energy=0.25 * capacity, charge_efficiency=0.9, discharge_efficiency=0.85)

    def standby():
        delay = float(random.choice([0, 0.02, 0.3, 0.6, 1.25])) * step
        keys = {"p_max": number(20, 60), "emergency_start": delay, "marginal_cost": 3, "no_load_cost": 30}
        return keys | {"initial": {"running": False}} | some(energy_limit=number(20, 90) * step)

    engine = {"p_max": number(60, 90), "marginal_cost": number(0.5, 2), "no_load_cost": number(1, 9)}
    engine |= some(p_min=number(5, 35), energy_limit=number(80, 250) * step)
    engine |= some(0.8 * ramps, ramp_up=number(25, 70) / step, ramp_down=number(25, 70) / step)
    pump = {"p_max": 15, "energy": 25 * step, "priority": int(random.integers(1, 3))} | some(p_min=5)
    return {
        "time": {"periods": periods, "step": step},
        "grid": {"import_limit": 300, "export_limit": 40, "price": series(0.1, 1.2)},
        "generators": {"engine": engine} | some(0.7, diesel=standby()) | some(0.3, spare=standby()),
        "storage": some(0.85, battery=store()) | some(0.2, second=store()),
        "renewables": some(roof={"output": series(0, 35)} | some(curtailable=False)),
        "loads": {"ward": {"demand": series(20, 50), "priority": 2}, "office": {"demand": series(0, 20)}},
        "flexible_loads": some(0.3, pump=pump),
    }


def allowance(site, given, first, end, response_time=0.0):
    """The energy that a period's mean can hide, by the formulas of docs/limits.md. It is 0 for most sites."""
    hidden, delays = 0.0, site.generator_emergency_start
    bridge = max((delay % site.step for delay in delays if response_time < delay < np.inf), default=0)
    for unit, (up, down) in enumerate(zip(site.generator_ramp_up, site.generator_ramp_down, strict=True)):
        power = np.maximum(given.generator_power[:, unit], site.generator_p_min[unit])
        before = max(site.generator_p_min[unit], site.generator_power[0, unit])
        change = (np.diff(power, prepend=before) * site.generator_on[:, unit])[first:end]
        hidden += (change**2 / (2 * np.where(change > 0, up, down))).sum()
        if min(up, down) < np.inf and site.generator_on[first:end, unit].any():
            hidden += bridge * (site.generator_p_max[unit] - site.generator_p_min[unit])
        if delays[unit] <= response_time:
            hidden += delays[unit] * given.emergency_power[first:end, unit].max()
    return hidden / min(site.storage_charge_efficiency * site.storage_discharge_efficiency, default=1)


def played(result, runs=None, chosen=None, response_time=0.0, **conditions):
    """Each run's outcome, with the energy that it may lose."""
    site = arrays(result)
    runs = site if runs is None else arrays(runs)
    for run in range(len(runs.run_first)) if chosen is None else chosen:
        given, first, end = orders(site, runs, run), runs.run_outage_start[run], runs.run_outage_end[run]
        lost = runs.run_failed_unit[run] if hasattr(runs, "run_failed_unit") else ""
        outcome = play(site, given, first * site.step, end * site.step, lost=lost, **conditions)
        yield outcome, allowance(site, given, first, end, response_time)


def assert_survived(plays):
    plays = list(plays)
    for outcome, allowed in plays:
        assert max(outcome.unserved, outcome.surplus) <= allowed + ROUND_OFF, (outcome, allowed)
    return plays


def passed_plan(seed, is_harder=False):
    """A plan that rides through its outages, and the conditions that it promised. None if the site has none."""
    site = small_site(seed)
    step, counted = site["time"]["step"], {"min_priority": [1, 2][seed // 2 % 2]}
    keys = {"duration": step * (2 + seed // 4 % 2), "response_time": 0.05 * step if seed % 3 == 1 else None}
    keys |= {"foresight": seed % 7 == 6, "storage_mode": "locked" if seed % 11 == 10 else "free"}
    if is_harder:
        site["generators"]["engine"]["p_max"] = 100
        site["generators"]["reserve"] = {"p_max": 50, "no_load_cost": 12, "marginal_cost": 2}
        keys |= {"one_fails": ["generators", *site["storage"], *site["renewables"]], "past_horizon": "repeat"}
    error = 0.1 * (seed % 5 == 4 and not keys["foresight"])
    try:
        result = solve(site, "islanding", gap=1e-3, forecast_error={"load": error}, **keys, **counted)
    except mgflow.Infeasible:
        return None
    return result, counted | {"response_time": keys["response_time"] or 0.0, "load_error": error}


def stress_plays(seed):
    """The runs of an economic plan that shed nothing, and the longest outages that it is said to survive."""
    site = small_site(seed)
    result = solve(site, gap=1e-3)
    test = mgflow.stress(result, 2 * site["time"]["step"], min_priority=2, renewables_error=0.2)
    figures = mgflow.summary(test)
    sound = np.flatnonzero(np.add(figures["shed_energy"], figures["surplus_energy"]) == 0)
    longest = test.drop_vars(name for name in test.data_vars if name.startswith("run_"))
    longest = longest.rename({name: name.replace("survival_", "run_") for name in longest.data_vars})
    lasting = np.flatnonzero((np.array(figures["hours_survived"]) > 0) & (longest["run_surplus"].sum(axis=1) < 1e-6))
    for runs, chosen in ((test, sound), (longest, lasting)):
        yield from played(result, runs, chosen, min_priority=2, renewables_error=0.2)


def waits(result, plays):
    """How long the loads waited in each run, and the most that docs/limits.md allows, where `sustain` outlasts that."""
    site, pickup_time = arrays(result), mgflow.summary(result)["pickup_time"]
    if pickup_time is None or len(site.flexible_load):  # a run moves flexible loads, and the operator follows it
        return
    for run, (outcome, _) in enumerate(plays):
        start = site.run_outage_start[run]
        before = orders(site, site, run).generator_power[start - 1] if start else site.generator_power[0]
        behind = (np.maximum(site.generator_power[start] - before, 0) / site.generator_ramp_up).max()
        if pickup_time + behind <= 0.25:
            yield outcome.wait, pickup_time + behind + MINUTE


def halfway_plays(seed):
    """Outages that begin halfway through a period and end with its run. The orders mix that run and the next."""
    keys = small_site(2 * seed)
    for name in set(keys["generators"]) - {"engine"}:
        keys["generators"][name]["emergency_start"] = 0
    try:
        site = arrays(solve(keys, "islanding", gap=1e-3, duration=3 * keys["time"]["step"]))
    except mgflow.Infeasible:
        return
    by_period = ("time", "generator_on", "generator_available", "storage_available", "load_demand", "renewable_output")
    fine = SimpleNamespace(**vars(site) | {name: getattr(site, name).repeat(2, axis=0) for name in by_period})
    fine.step = site.step / 2
    for run in range(len(site.run_first) - 1):
        this, later, mixed = vars(orders(site, site, run)), vars(orders(site, site, run + 1)), {}
        for name in this:
            mixed[name] = (this[name] + later[name]).repeat(2, axis=0) / 2
            mixed[name][2 * run : 2 * run + 2] = later[name][run], this[name][run]
        yield play(fine, SimpleNamespace(**mixed), (run + 0.5) * site.step, site.run_outage_end[run] * site.step)


# Plans that passed


def test_plans_that_passed_survive():
    plays, waited = [], []
    for result, conditions in filter(None, map(passed_plan, range(24))):
        plays += (found := assert_survived(played(result, **conditions)))
        waited += waits(result, found)
    assert len(waited) >= 20 and all(wait <= most for wait, most in waited)
    # Most runs have no ramp and no accepted wait, and may lose nothing at all.
    assert sum(allowed == 0 for _, allowed in plays) >= 40
    assert sum(outcome.unserved > ROUND_OFF for outcome, _ in plays) >= 5


def test_plans_survive_with_a_unit_lost_and_past_the_horizon():
    plays, in_tail = [], 0
    for result, conditions in filter(None, (passed_plan(seed, is_harder=True) for seed in range(200, 210))):
        plays += assert_survived(played(result, **conditions))
        in_tail += int(((result["run_outage_end"] > result.sizes["time"]) & (result["run_failed_unit"] != "")).sum())
    assert in_tail >= 20 and sum(allowed == 0 for _, allowed in plays) >= 40


def test_stress_runs_that_shed_nothing_survive():
    assert len(assert_survived(play for seed in range(100, 110) for play in stress_plays(seed))) >= 30


def test_an_outage_from_between_two_starts_is_covered_for_one_period_less():
    unserved = [outcome.unserved for seed in range(8) for outcome in halfway_plays(seed)]
    assert len(unserved) >= 15 and max(unserved) <= ROUND_OFF


# The simulator can fail


def battery(capacity, power, start, **keys):
    return {"B": {"capacity": capacity, "charge_max": power, "discharge_max": power, "initial_energy": start, **keys}}


def slow_unit(**keys):
    return {"G": {"p_max": 100, "marginal_cost": 2, "must_run": True, "ramp_up": 60, **keys}}


def standby(delay):
    return {"D": {"p_max": 100, "emergency_start": delay, "min_down": 9, "initial": {"running": False, "since": 0}}}


def unplanned(result, begin, end):
    """An outage for which there is no run, so that the operator has only the plan."""
    site = arrays(result)
    return play(site, orders(site), begin, end)


@pytest.fixture
def old(tmp_path):
    def unpack(name):
        with tarfile.open(Path(__file__).parent / "results" / "format_1.tar.xz") as archive:
            (tmp_path / name).write_bytes(archive.extractfile(f"{name}/result.nc").read())
        return xr.load_dataset(tmp_path / name)

    return unpack


def test_it_rejects_the_unsafe_plans_of_format_1(old):
    """That of `line` is out of its reach, as it has one bus."""
    assert [outcome.surplus for outcome, _ in played(old("burning"))] == pytest.approx([20, 15, 10, 5])
    for name in ("empty_tank", "empty_battery"):
        assert unplanned(old(name), 0, 0.25).unserved == pytest.approx(12.5)
    assert unplanned(old("inside"), 1.5, 2.5).unserved == pytest.approx(30)
    # That version lowered the floor in its arrays. The plan ends at 10 kWh, where the study's battery cannot follow.
    low = old("low_start")
    low["storage_min_energy"][:] = json.loads(low.attrs["study"])["site"]["storage"]["B"]["min_energy"]
    assert (low["storage_energy"][-1].item(), *unplanned(low, 2, 2).stored) == pytest.approx((10, 30))
    assert len(assert_survived(played(old("rolled")))) > 3


@pytest.mark.parametrize(
    ("name", "value", "unserved"),
    [
        ("generator_emergency_start", 0.75, 10),
        ("generator_energy_limit", 15, 5),
        ("generator_available", False, 20),
        ("storage_start_energy", 12, 8),
        ("storage_min_energy", 5, 5),
        ("storage_discharge_max", 30, 5),
        ("storage_discharge_efficiency", 0.9, 2),
    ],
)
def test_it_rejects_a_tampered_plan(name, value, unserved):
    """The battery's 20 kWh bridge the diesel's half hour exactly."""
    site = town([40], generators=standby(0.5), storage=battery(20, 40, 20))
    result = solve(site, "islanding", duration=1)
    assert_survived(played(result))
    result[name][:] = value
    [(outcome, allowed)] = played(result)
    assert (outcome.unserved, allowed) == pytest.approx((unserved, 0))


def test_it_rejects_a_plan_that_is_not_ready_for_a_lost_unit_or_a_late_outage():
    site = town([20, 20], [1, 5], storage=battery(40, 20, 40, final_energy=0))
    result = solve(site, "islanding", duration=2, past_horizon="repeat")
    assert_survived(played(result))
    plant = arrays(result)
    assert play(plant, orders(plant), 1, 3, lost="B").unserved == pytest.approx(40)
    result["tail_load_demand"][:] = 25
    assert [outcome.unserved for outcome, _ in played(result)] == pytest.approx([0, 5])


# What a verdict does not cover. Each test is an example of docs/limits.md.


def second_hour(site, **keys):
    """What mgflow and the simulator say of an outage in the second hour."""
    result = solve(site, "islanding", duration=1, **keys)
    _, (outcome, allowed) = played(result)
    return mgflow.summary(result)["pickup_time"], outcome, allowed


def test_a_ramp_loses_energy_that_the_mean_hides():
    pickup_time, outcome, allowed = second_hour(town([50, 50], generators=slow_unit()))
    assert (pickup_time, allowed) == pytest.approx((50 / 60, 50**2 / 120), abs=1e-5)
    assert (outcome.wait, outcome.unserved) == pytest.approx((pickup_time, allowed), rel=0.025)


def test_a_store_that_lasts_for_sustain_may_not_outlast_the_ramp():
    site = town([50, 50], generators=slow_unit(), storage=battery(12.5, 50, 12.5))
    pickup_time, outcome, _ = second_hour(site, response_time=0)
    assert pickup_time == outcome.wait == 0 and outcome.unserved == pytest.approx(50**2 / 120 - 12.5, abs=0.5)
    # Over 50 minutes the store gives 15 kW, so the plan runs the unit at 35.
    assert second_hour(site, response_time=0, sustain="50min")[1].unserved <= 15**2 / 120


def test_the_pickup_counts_from_a_power_that_the_unit_has_yet_to_reach():
    """The plan raises the unit from 0 to 50 kW in the second hour, as that hour's outage demands."""
    site = town([0, 50], generators=slow_unit())
    pickup_time, outcome, _ = second_hour(site, response_time=0)
    assert pickup_time == 0 and outcome.wait == pytest.approx(50 / 60, rel=0.025)


def test_nothing_tests_how_fast_output_can_fall():
    site = town([50, 50], price=3, generators=slow_unit(ramp_down=60))
    site["grid"]["export_limit"] = 50
    pickup_time, outcome, allowed = second_hour(site, response_time=0)
    assert pickup_time == 0 and [outcome.surplus, allowed] == pytest.approx([50**2 / 120] * 2, rel=0.025)


def test_an_outage_from_inside_a_period_finds_what_the_plan_has_left():
    """The plan sells the battery's 20 kWh in the first hour, and the run keeps them."""
    site = town([10, 10, 10], price=[5, 1, 1], storage=battery(20, 20, 20, final_energy=0))
    site["grid"]["export_limit"] = 50
    assert unplanned(solve(site, "islanding", duration=1, starts=[0.9]), 0.9, 1.9).unserved == pytest.approx(8)
    assert unplanned(solve(site, "islanding", duration=2, starts=[0, 1]), 0.9, 1.9).unserved <= ROUND_OFF


def test_a_delay_from_inside_a_period_ends_later_than_its_run_says():
    """The battery bridges half an hour at 10 kW. From hour 0.9, 24 minutes of the delay come at 80 kW."""
    result = solve(
        town([10, 80], generators=standby(0.5), storage=battery(5, 80, 5)), "islanding", duration=1, starts=[0.9]
    )
    assert unplanned(result, 0.9, 1.9).unserved == pytest.approx(1 + 32 - 5)
