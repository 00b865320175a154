"""Lost units, wrapping, tails, the fuel to keep and long horizons, against hand-worked values."""

import json

import numpy as np
import pytest
from pages import Parsed
from sites import solve, town

import mgflow
from mgflow import pipeline, report
from mgflow.audit import audit_stress
from mgflow.island.site import Island
from mgflow.results import with_summary
from mgflow.stress import bench, trial

BATTERY = {"capacity": 6, "charge_max": 9, "discharge_max": 9, "initial_energy": 6, "wear_cost": 9}
# 1 an hour when idling, and 0.2 for each unit of energy.
STANDBY = {"p_max": 10, "fuel": "oil", "fuel_curve": [[0, 1], [10, 3]], "emergency_only": True, "emergency_start": 0}


def stress(result, duration, **options):
    found = mgflow.summary(mgflow.stress(result, duration, **options))
    assert found["audit"]["violations"] == []
    return found


def hospital(demand, stock, **generators):
    return town(demand, fuels={"oil": {"unit": "gal", "stock": stock}}, generators=generators or {"d": STANDBY})


def test_each_list_has_the_worst_of_the_lost_units():
    small = STANDBY | {"p_max": 4, "fuel_curve": 0.2, "available": [True, False, True]}
    result = solve(hospital([5, 3, 12], 99, large=STANDBY, small=small))
    found = stress(result, 1, one_fails="generators")
    assert (found["one_fails"], found["shed_energy"]) == (["large", "small"], pytest.approx([1, 3, 8]))
    assert found["worst"] == {"index": 0, "lost_unit": "large", "ended_by": "power"}
    assert stress(result, 1, one_fails=["small"])["hours_survived"] == [2, 1, 0]


def test_the_study_gives_the_lost_units_and_the_tail():
    site = hospital([5, 5], 99, a=STANDBY, b=STANDBY)
    result = solve(site, "islanding", duration=3, one_fails="generators", past_horizon="repeat")
    found = stress(result, 3)
    assert (found["one_fails"], found["outages_tested_in_full"], found["hours_survived"]) == (["a", "b"], 2, [4, 3])
    assert stress(result, 3, one_fails="none")["one_fails"] == stress(result, 3, one_fails=[])["one_fails"] == []
    assert stress(result, 3, without=["a"])["shed_energy"] == pytest.approx([15, 15])
    assert stress(result, 5, wrap=True)["fuel_needed"] == pytest.approx({"oil": 10})


def test_an_outage_wraps_as_often_as_it_must_and_the_hours_stop_at_the_horizon_s_length():
    result = solve(town([1, 2, 4], storage={"B": BATTERY}))
    found = stress(result, 2, wrap=True)
    assert (found["hours_survived"], found["cut_short"]) == ([2, 2, 2], [False] * 3)
    assert found["worst"]["ended_by"] == "stored energy"
    assert stress(result, 7, wrap=True)["shed_energy"] == pytest.approx([9, 10, 12])
    assert stress(solve(town([1, 1], storage={"B": BATTERY})), 5, wrap=True)["hours_survived"] == [2, 2]


@pytest.mark.parametrize("by_rule", [True, False])
def test_no_ramp_binds_at_the_seam_and_a_spent_unit_stops_after_it(by_rule, monkeypatch):
    monkeypatch.setattr(Island, "can_be_played", by_rule)
    engine = {"p_max": 10, "p_min": 2, "ramp_up": 2, "ramp_down": 2, "must_run": True}
    found = stress(solve(town([8, 6, 4, 2], generators={"G": engine})), 2, wrap=True)
    assert found["shed_energy"] == found["surplus_energy"] == [0] * 4
    found = stress(solve(town([2, 2], generators={"G": engine | {"energy_limit": 4}})), 2, wrap=True)
    assert (found["shed_energy"], found["worst"]["ended_by"]) == (pytest.approx([0, 2]), "fuel")


def test_the_fuel_needed_does_not_depend_on_the_tank_and_counts_only_whole_outages():
    for stock in (0, 3, 99):
        found = stress(solve(hospital([5, 10, 0, 5], stock)), 2)
        assert (found["fuel_needed"], found["shed_with_endless_fuel"]) == (pytest.approx({"oil": 2 + 3}), 0)
    assert stress(solve(hospital([5, 5], 9)), 3)["fuel_needed"] is None
    assert stress(solve(town([5])), 1)["fuel_needed"] == {}


def test_fuel_is_needed_for_all_that_it_can_serve_and_the_rest_is_said():
    result = solve(hospital([14, 14], 1) | {"storage": {"B": BATTERY}})
    test = mgflow.stress(result, 2)
    assert mgflow.summary(test)["fuel_needed"] == pytest.approx({"oil": 6})
    said = " ".join(report.stress_verdict(result, test))
    assert said.startswith("No: ") and "Keep 6 gal of oil" in said and "even on endless fuel, up to 2 kWh" in said


def test_the_fuel_needed_lets_the_units_take_over():
    """A minute burns little, but 5 kW must last for `sustain`: half of 3 gal an hour, for 2 h."""
    site = hospital([5], 9) | {"time": {"periods": 1, "step": "1min"}}
    assert stress(solve(site), "1min", response_time=0, sustain=2)["fuel_needed"] == pytest.approx({"oil": 3})


def test_a_standby_unit_rests_while_the_battery_gives_what_it_stored():
    """Over 60 h, 120 kWh less the battery's 6 take 15 h of running at least."""
    found = stress(solve(hospital([2] * 60, 99) | {"storage": {"B": BATTERY}}), 60, wrap=True)
    assert found["fuel_needed"]["oil"] == pytest.approx(0.2 * 114 + 15, abs=0.5)


@pytest.fixture(scope="module")
def long():
    """800 h, in which the battery carries each evening's peak and the tank lasts for weeks."""
    demand = np.tile([5.0] * 20 + [11.0] * 4, 34)[:800].tolist()
    site = hospital(demand, 900, d=STANDBY | {"fuel_curve": 0.25}) | {"storage": {"B": BATTERY}}
    result = solve(site)
    return result, mgflow.stress(result, 48, wrap=True)


def test_hours_survived_have_no_cap_and_the_proofs_stay_small(long):
    result, test = long
    found, demand = mgflow.summary(test), np.tile(result["load_demand"].values[:, 0], 2)
    hours = [np.searchsorted(demand[start:].cumsum(), 900 / 0.25 + 6, "right") for start in range(800)]
    assert found["audit"]["passed"] and found["survival_limit"] is None
    assert found["hours_survived"] == found["hours_survived_bound"] == hours and min(hours) > 550
    assert test.nbytes < 400_000


def test_a_site_that_never_fails_goes_on_in_the_trunk():
    site = town([5.0, 11.0] * 400, generators={"d": STANDBY | {"fuel_curve": 0.25}}, storage={"B": BATTERY})
    result = solve(site | {"fuels": {"oil": {}}})
    test = mgflow.stress(result, 4)
    assert mgflow.summary(test)["hours_survived"] == list(range(800, 0, -1))
    assert test["survival_planned"].max() <= 4 and not audit_stress(result, test)
    for name, place, change in (("trunk_load_shed", (0, 400), 1), ("trunk_storage_energy", (0, ...), -1)):
        forged = test.copy(deep=True)
        forged[name][place] += change
        assert "survival_trunk" in {violation.rule for violation in audit_stress(result, forged)}


def lasting_longer(test, planned=False):
    test["survival_length"][0, 300] += 2
    if planned:
        test["survival_planned"][0, 300] = test["survival_length"][0, 300]
    return test


def without_order(test):
    test["run_order"][0, 300] = -2
    return test


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("survival_trunk", lasting_longer),
        ("fuel_stock", lambda test: lasting_longer(test, planned=True)),
        ("result_format", without_order),
        ("fuel_needed", lambda test: with_summary(test, fuel_needed={"oil": 70})),
    ],
)
def test_the_audit_replays_the_orders(long, rule, change):
    result, test = long
    assert rule in {violation.rule for violation in audit_stress(result, change(test.copy(deep=True)))}


def test_the_report_of_a_long_horizon(long, tmp_path):
    result, test = long
    report.write_case_report(result, tmp_path, test, tmp_path / "library.js")
    page = Parsed(tmp_path)
    assert "Yes: the site keeps town supplied for 48 hours" in page.text and "then the oil tank is empty" in page.text
    assert "The hardest outage" in page.text and "Fuel to keep" in page.text
    assert page.traces("lasting")["Outages that it outlasts"]["y"][-1] == 0
    tank = report.stress.charts(result, test)[-1].panels[2].marks[0].values
    assert tank[0] == 900 and tank[-1] < 3


def test_the_solver_s_search_is_batched_and_says_where_it_gave_up(monkeypatch):
    monkeypatch.setattr(Island, "can_be_played", False)
    monkeypatch.setattr(bench, "NODES_PER_BATCH", 8)
    monkeypatch.setattr(pipeline, "UNASKED", trial.Effort(tested=20, longer=0))
    result = solve(town([1] * 10, generators={"G": {"p_max": 9, "marginal_cost": 0.5}}))
    found = mgflow.summary(pipeline.stress_unasked(result, 2))
    assert (found["survival_limit"], found["hours_survived"]) == (2, [2] * 9 + [1])
    assert found["hours_survived_bound"] == stress(result, 2)["hours_survived"] == list(range(10, 0, -1))
    assert pipeline.stress_unasked(result, 3) is None


def test_the_command_takes_the_options_and_an_interrupt_leaves_the_earlier_files(call, tmp_path, monkeypatch):
    mgflow.write_result(solve(hospital([5, 5], 9, a=STANDBY, b=STANDBY)), tmp_path)
    status, said = call("stress", tmp_path, "--duration", "3h", "--wrap", "--one-fails", "a", "--one-fails", "b")
    assert status == 0 and "Keep 6 gal of oil" in said
    assert json.loads((tmp_path / "stress.json").read_text())["one_fails"] == ["a", "b"]
    assert call("stress", tmp_path, "--duration", "1h", "--one-fails", "c")[0] == 2
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mgflow.results.folder.write_json", interrupt)
    assert call("stress", tmp_path, "--duration", "1h")[0] == 130
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_comparison_gives_every_plan_the_same_failures_and_whole_outages(call, tmp_path):
    method = {"name": "islanding", "duration": 2, "one_fails": "generators", "past_horizon": "repeat"}
    study = {"site": hospital([5, 5, 5], 99, a=STANDBY, b=STANDBY), "method": method}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    assert call("compare", tmp_path / "study.yaml", "--out", tmp_path / "out")[0] == 0
    tests = sorted((tmp_path / "out").glob("*/stress.json"))
    found = [json.loads(path.read_text()) for path in tests]
    assert all((each["one_fails"], each["outages_tested_in_full"]) == (["a", "b"], 3) for each in found)
    assert [each["wrap"] for each in found] == [True, True, False]  # only the plan for 2 h has a tail that reaches
    assert all(call("audit", path.parent)[0] == 0 for path in tests)
