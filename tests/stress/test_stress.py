"""The stress test against hand-worked values and against the plans that promise to pass it."""

import numpy as np
import pytest
from sites import random_site, solve, town

import mgflow
from mgflow import report
from mgflow.results import with_summary

BATTERY = {"capacity": 4.5, "charge_max": 9, "discharge_max": 9, "initial_energy": 4.5, "wear_cost": 0.01}
CHEAP = {"p_max": 10, "marginal_cost": 0.5}


def stress(result, duration, **options):
    summary = mgflow.summary(mgflow.stress(result, duration, **options))
    assert summary["audit"]["violations"] == []
    return summary


def test_a_full_battery_carries_what_it_holds():
    found = stress(solve(town([2, 2, 4, 1], storage={"B": BATTERY})), 2)
    assert found["shed_energy"] == pytest.approx([0, 1.5, 0.5, 0], abs=1e-5)
    assert found["hours_survived"] == [2, 1, 1, 1]
    assert found["cut_short"] == [False, False, False, True]
    assert found["dark_start"] == [False] * 4


def test_the_lowest_priority_goes_first_and_below_min_priority_is_not_counted():
    site = town([0, 0], storage={"B": BATTERY})
    site["loads"] = {"ward": {"demand": 2, "priority": 2}, "office": {"demand": 3}}
    result = solve(site)
    found = stress(result, 2)["shed_by_priority"]
    assert (found["2"], found["1"]) == ([0, 0], pytest.approx([5.5, 0.5], abs=1e-5))
    assert stress(result, 2, min_priority=2)["hours_survived"] == [2, 1]


def test_a_flexible_load_without_priority_ranks_lowest_and_may_wait():
    pump = {"p_max": 4, "energy": 4}
    found = stress(
        solve(town([4, 4], [1, 2], storage={"B": BATTERY | {"wear_cost": 9}}, flexible_loads={"p": pump})), 1
    )
    assert found["shed_energy"] == [0, 0]
    found = stress(solve(town([4], storage={"B": BATTERY}, flexible_loads={"p": pump})), 1)
    assert found["shed_by_priority"] == {"1": [0], "none": pytest.approx([3.5], abs=1e-5)}


def test_a_lost_unit_gives_nothing_and_the_site_goes_dark():
    result = solve(town([6, 6], generators={"G": CHEAP | {"p_min": 2, "ramp_down": 1}}))
    assert stress(result, 1)["shed_energy"] == [0, 0]
    found = stress(result, 1, without=["G"])
    assert (found["shed_energy"], found["dark_start"]) == (pytest.approx([6, 6]), [True, True])


def test_a_late_start_sheds_only_while_it_is_awaited():
    diesel = {"p_max": 100, "marginal_cost": 2, "no_load_cost": 1, "emergency_start": "6min"}
    found = stress(solve(town([10], generators={"G": diesel})), 1)
    assert (found["shed_energy"], found["dark_start"]) == (pytest.approx([1], abs=1e-5), [True])


def test_the_opposite_corner_leaves_surplus():
    site = town([6], generators={"G": CHEAP | {"p_min": 4}}, renewables={"pv": {"output": 2, "curtailable": False}})
    found = stress(solve(site), "1h", load_error="-25%", renewables_error=-0.5)
    assert (found["shed_energy"], found["surplus_energy"]) == ([0], pytest.approx([4 + 3 - 4.5], abs=1e-5))


def test_locked_storage_that_nothing_can_charge_is_released():
    site = town([1], storage={"B": BATTERY | {"initial_energy": 0, "final_energy": 2, "charge_min": 2}})
    found = stress(solve(site), 1, storage_mode="locked")
    assert (found["shed_energy"], found["released_energy"]) == (pytest.approx([1]), pytest.approx([2]))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"duration": 0}, "longer than 0"),
        ({"without": ["nobody"]}, "nobody"),
        ({"min_priority": 7}, "priority 7"),
        ({"storage_mode": "stuck"}, "'free' or 'locked'"),
        ({"renewables_error": 20}, "renewables_error must be less"),
    ],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(mgflow.InputError, match=words):
        mgflow.stress(solve(town([1])), **{"duration": 1, **options})


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_without_foresight_passes_its_own_test(seed):
    site = random_site(seed)
    step = site["time"]["step"]
    keys = {"storage_mode": "locked" if seed % 2 else "free", "min_priority": 2 if seed % 3 else 1}
    found = stress(solve(site, "islanding", duration=3 * step, **keys), 3 * step)
    assert found["shed_energy"] == found["surplus_energy"] == [0] * 8
    assert (np.array(found["hours_survived"]) >= step * np.minimum(3, np.arange(8, 0, -1))).all()


@pytest.mark.parametrize("seed", range(3))
def test_hours_survived_is_the_longest_test_that_sheds_nothing(seed):
    site = random_site(seed, periods=6)
    step, result = site["time"]["step"], solve(site)
    passes = np.array([stress(result, length * step)["shed_energy"] for length in range(1, 7)]) == 0
    expected = step * np.minimum(passes.cumprod(axis=0).sum(axis=0), np.arange(6, 0, -1))
    assert stress(result, step)["hours_survived"] == expected.tolist()


def test_the_verdict_says_that_a_redispatch_limit_was_left_out():
    """Held to the plan's 0 kW, the engine gives nothing in the study's runs. The stress test lets it give 10."""
    site = town([10], generators={"G": {"p_max": 10, "marginal_cost": 9, "must_run": True}})
    site["loads"]["ward"] = {"demand": 0, "priority": 2}
    plan = solve(site, "islanding", duration=1, min_priority=2, redispatch_limit=0)
    said = report.stress_verdict(plan, mgflow.stress(plan, 1, min_priority=1))
    assert said[0].startswith("Yes") and "must also withstand: its redispatch_limit." in " ".join(said)


def test_a_plan_that_failed_its_audit_gets_no_yes():
    plan = solve(town([1], storage={"B": BATTERY}))
    failed = with_summary(plan, audit={"passed": False, "violations": ["storage_energy_balance: made up."]})
    assert report.stress_verdict(plan, mgflow.stress(plan, 1))[0].startswith("Yes")
    assert report.stress_verdict(failed, mgflow.stress(failed, 1))[0].startswith("Not tested")


def test_round_off_passes_the_audit_in_periods_of_a_minute():
    """The battery lacks 4e-6 kWh of the minute's load. As a power that is five times the audit's tolerance."""
    battery = {"capacity": 1, "charge_max": 48, "discharge_max": 48, "initial_energy": 0.8 - 4e-6}
    plan = solve(town([48], storage={"B": battery}) | {"time": {"periods": 1, "step": "1min"}})
    assert stress(plan, "1min")["hours_survived"] == pytest.approx([1 / 60])


def test_a_unit_that_is_about_to_stop_still_bridges_a_start():
    """The engine gives 10 kW for the quarter hour that the diesel needs, and so stays under its mean of 4 kW."""
    engine = {"p_max": 10, "stop_power": 4, "must_run": [True, False], "available": [True, False]}
    diesel = {"p_max": 10, "emergency_only": True, "emergency_start": 0.25}
    plan = solve(town([10, 10], generators={"G": engine, "D": diesel}), "islanding", duration=2, starts=[0])
    found = stress(plan, 2)
    assert (found["shed_energy"][0], found["hours_survived"][0]) == (0, 2)
