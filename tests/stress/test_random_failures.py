"""The chance of lasting, against closed forms and against every history played one by one."""

from functools import cache

import numpy as np
import pytest
from sites import solve, town

import mgflow
from mgflow import report
from mgflow.audit import audit_stress
from mgflow.island.state import State
from mgflow.results import with_summary

STANDBY = {"p_max": 1, "emergency_only": True, "emergency_start": 0}


def chances(site, duration, **options):
    found = mgflow.summary(mgflow.stress(solve(site), duration, random_failures=True, **options))
    assert found["audit"]["passed"]
    return found["survival_probability"]


def test_a_unit_fails_to_start_and_then_at_each_period_s_end():
    unit = STANDBY | {"start_failure_probability": 0.1, "failure_probability": 0.19}
    site = town([1] * 4, generators={"G": unit}) | {"time": {"periods": 4, "step": 0.5}}
    assert chances(site, 1.5) == pytest.approx([0.9**3, 0.9**3, 0.9**2, 0.9], abs=1e-5)
    site["generators"]["H"] = unit
    assert chances(site, 0.5) == pytest.approx([0.99] * 4, abs=1e-5)
    assert chances(site, 0.5, one_fails="generators") == pytest.approx([0.9] * 4, abs=1e-5)


def test_a_running_unit_needs_no_start_and_an_inverter_without_output_rests():
    engine = {"p_max": 1, "must_run": True, "start_failure_probability": 0.5}
    roof = {"output": [0, 1, 1], "failure_probability": 0.2, "idle_failure_probability": 0.1}
    site = town([1, 2, 2], generators={"G": engine}, renewables={"roof": roof})
    assert chances(site, 3) == pytest.approx([0.9 * 0.8, 0.8, 1], abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_merged_histories_agree_with_each_one_played_alone(seed):
    random = np.random.default_rng(seed)
    demand, sizes, risks = random.uniform(3, 12, 9).round(2), random.uniform(4, 9, 3).round(2), [0.05, 0.1, 0.15]
    units = {f"G{n}": STANDBY | {"p_max": float(sizes[n]), "failure_probability": risks[n]} for n in range(3)}
    battery = {"capacity": 20, "initial_energy": 9, "charge_max": 4, "discharge_max": 12, "charge_efficiency": 0.9}
    site = town(demand.tolist(), generators=units, storage={"B": battery | {"wear_cost": 9}})

    @cache
    def lasting(period, left, working, energy):
        spare = sizes @ working - demand[period % 9]
        energy = min(energy + min(spare, 4) * 0.9, 20) if spare > 0 else energy + spare
        if energy < 0 or left == 1:
            return float(energy >= 0)
        total = 0
        for after in np.ndindex(*np.add(working, 1)):
            chance = np.prod(np.where(working, np.where(after, np.subtract(1, risks), risks), 1))
            total += chance * lasting(period + 1, left - 1, after, energy)
        return total

    exact = [lasting(start, 7, (1, 1, 1), 9.0) for start in range(9)]
    assert 0.3 < min(exact) < 0.98
    assert chances(site, 7, wrap=True) == pytest.approx(exact, abs=0.004)


@pytest.mark.parametrize(("room", "needs_surplus"), [(0, True), (20, False)])
def test_a_chance_that_rests_on_dumped_power_says_so(room, needs_surplus):
    """The roof carries the load. Should it fail after two hours, the engine must stand at 10 kW to reach 20."""
    engine = {"p_max": 30, "must_run": True, "ramp_up": 10, "marginal_cost": 9, "initial": {"power": 0}}
    roof = {"output": 20, "curtailable": False, "failure_probability": [0, 0.5, 0]}
    sink = {"capacity": 99, "initial_energy": 0, "charge_max": room, "discharge_max": 0}
    result = solve(town([20] * 3, generators={"G": engine}, renewables={"roof": roof}, storage={"B": sink}))
    test = mgflow.stress(result, 3, random_failures=True)
    assert mgflow.summary(test)["survival_probability"][0] == 1
    assert ("only if a surplus can be dumped" in " ".join(report.stress_verdict(result, test))) == needs_surplus


def test_the_verdict_names_the_units_that_it_takes_as_perfect():
    result = solve(
        town([1, 1], generators={"G": STANDBY | {"failure_probability": 0.25}, "H": STANDBY | {"p_max": 0.5}})
    )
    said = " ".join(report.stress_verdict(result, mgflow.stress(result, 2, random_failures=True)))
    assert "the chance of lasting 2 h is 75 %" in said and "no failure probability: H." in said


def test_what_it_cannot_judge_is_refused():
    with pytest.raises(mgflow.InputError, match="failure_probability"):
        chances(town([1], generators={"G": STANDBY}), 1)
    battery = {"capacity": 4, "initial_energy": 0, "final_energy": 2, "charge_min": 2, "charge_max": 2}
    site = town([1], storage={"B": battery | {"discharge_max": 2, "failure_probability": 0.1}})
    with pytest.raises(mgflow.InputError, match="charge_min"):
        chances(site, 1, storage_mode="locked")


def test_round_off_in_a_plan_with_nothing_to_spare_is_no_failure():
    """The battery holds the 3 minutes of 20 kW that the start takes, less what a solver may be off by."""
    battery = {"capacity": 9, "initial_energy": 1 - 1e-6, "charge_max": 20, "discharge_max": 20}
    unit = STANDBY | {"p_max": 30, "emergency_start": 0.05, "start_failure_probability": 0.1}
    assert chances(town([20], generators={"G": unit}, storage={"B": battery}), 1) == pytest.approx([0.9])


def test_the_only_way_through_is_followed_until_a_unit_fails():
    """The store that leaves after an hour must go first. Sharing the load between the two would fail in the second."""
    store = {"capacity": 10, "initial_energy": 10, "charge_max": 0, "discharge_max": 10}
    stores = {"bus": store | {"available": [True, False], "failure_probability": 0.5}}
    stores["battery"] = store | {"failure_probability": 0.2}
    assert chances(town([10, 10], storage=stores), 2) == pytest.approx([0.8, 1])


@pytest.fixture(scope="module")
def tested():
    """Either unit carries the load, and the battery does for an hour."""
    unit = STANDBY | {"start_failure_probability": 0.5, "failure_probability": 0.5}
    battery = {"capacity": 1, "initial_energy": 1, "charge_max": 0, "discharge_max": 1, "failure_probability": 0.5}
    result = solve(town([1, 1], generators={"G": unit, "H": unit}, storage={"B": battery}))
    return result, mgflow.stress(result, 2, random_failures=True, one_fails="H")


def test_the_audit_refutes_a_chance_that_is_too_high(tested):
    # With H lost, G must start. Then it or the battery must outlast the first hour: 0.5 × 0.75.
    result, test = tested
    assert mgflow.summary(test)["survival_probability"] == pytest.approx([0.375, 1])
    assert audit_stress(result, test) == []
    raised = with_summary(test, survival_probability=[0.4, 1.0])
    assert "survival_probability[0] is 0.4, but" in str(*audit_stress(result, raised))
    raised["survival_chance"] = test["survival_chance"] + [[0, 0], [0.025, 0]]
    (found,) = audit_stress(result, raised)
    assert found.rule == "survival_probability" and "from hour 0, with H lost, lasts in" in found.message


def test_the_audit_holds_each_history_to_the_site_s_rules(tested, monkeypatch):
    """A rule that goes on using what has failed."""
    monkeypatch.setattr(State, "working", lambda self, island: [np.ones((1, 1), dtype=bool)] * 3)
    assert "emergency_output" in {violation.rule for violation in audit_stress(*tested)}


def test_a_long_test_says_at_how_many_starts_it_was_audited():
    result = solve(town([1] * 30, generators={"G": STANDBY | {"failure_probability": 0.01}}))
    verdict = mgflow.summary(mgflow.stress(result, 2, random_failures=True))["audit"]
    assert verdict["passed"] and "at 24 of the 30 starts" in verdict["not_checked"][0]
