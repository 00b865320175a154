import csv
import json

import pytest
from pages import Parsed, clinic

import mgflow
from mgflow.compare import compare
from mgflow.compare.plans import choose_plans, own_plans
from mgflow.inputs import prepare
from mgflow.report.comparison import findings


def study(site=None, method=None, **more):
    return mgflow.parse_study({"site": site or clinic(storage={}), "method": method or {"name": "economic"}, **more})


def planned(study, tested=4):
    own = own_plans(study)
    plans, notes = choose_plans(own, prepare(own[0].study), tested, (), None)
    return {plan.case: plan.study.method for plan in plans}, " ".join(notes)


def test_every_plan_faces_the_same_test(tmp_path):
    # The fuel lasts for the idling and for one hour as an island, so no plan exists for two.
    engine = {"p_min": 10, "p_max": 100, "marginal_cost": 2, "energy_limit": 120}
    compare(study(clinic(storage={}, generators={"engine": engine})), tmp_path, duration=1, durations=[1, 2])
    rows = {row["case"]: row for row in csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())}
    columns = ("cost", "hours_survived", "worst_shed_energy", "starts_with_shedding")
    assert [float(rows["economic"][key]) for key in columns] == pytest.approx([420, 0, 70, 6])
    assert [float(rows["islanding-1h"][key]) for key in columns] == pytest.approx([480, 1, 0, 0])
    assert rows["islanding-2h"]["status"] == "infeasible"
    page = Parsed(tmp_path)
    assert [row["answer"] for row in rows.values()] == ["No", "Yes", "No"]
    said = "the plan islanding (made for 1 h) keeps all loads supplied for 1 hour without the grid, at an extra cost of"
    assert f"Yes: {said} 60.00 EUR." in page.text
    assert page.traces("comparison")["islanding"]["text"] == ["made for 1 h"]
    assert rows["islanding-2h"]["reason"].partition("`")[0] in page.text
    assert [(trace["x"], trace["y"]) for trace in page.traces("comparison", 1).values()] == [
        ([420], [70]),
        ([480], [0]),
    ]
    assert [(tmp_path / link).exists() for link in page.links] == [True] * 3
    assert (tmp_path / "comparison.svg").exists()


@pytest.mark.parametrize(
    ("p_max", "duration", "begins"),
    [(100, "8h", "Not tested: the horizon holds only 6 of the 8 hours."), (60, "1h", "No: none of these plans")],
)
def test_the_command_answers_before_its_table(call, tmp_path, p_max, duration, begins):
    site = clinic(storage={}, generators={"engine": {"p_min": 10, "p_max": p_max, "marginal_cost": 2}})
    (tmp_path / "study.yaml").write_text(json.dumps({"site": site, "method": {"name": "economic"}}))
    options = "--out", tmp_path / "out", "--duration", duration, "--durations", duration
    status, said = call("compare", tmp_path / "study.yaml", *options)
    assert status == 0 and said.startswith(begins) and "Yes" not in said
    assert 'class="tile good"' not in (tmp_path / "out/report.html").read_text()


def test_an_island_that_serves_less_is_not_taken_for_the_cheapest_plan(tmp_path):
    engine = {"p_min": 10, "p_max": 50, "marginal_cost": 1.1}  # enough for the ward alone
    site = clinic(storage={}, generators={"engine": engine})
    method = {"name": "survivability", "min_priority": 2, "samples": 100}
    comparison = compare(study(site, method), tmp_path, duration=1, durations=[1])
    assert [entry.figures["cost"] for entry in comparison.islands] == pytest.approx([330])
    text = Parsed(tmp_path).text
    assert "The cheapest plan, economic, costs 420.00 EUR" in text
    assert "not ranked or drawn" in text


def test_a_method_joins_where_the_site_has_its_keys():
    plans, notes = planned(study(), tested=3)
    assert list(plans) == ["economic", "islanding-1h", "islanding-2h", "islanding-3h", "islanding-4h"]
    assert "no load or renewable has a forecast_std" in notes
    ward = {"demand": 50, "forecast_std": 0.1, "value_of_lost_load": 9}
    roof = {"output": 5, "failure_probability": 0.01}
    plans, notes = planned(study(clinic(loads={"ward": ward}, renewables={"roof": roof})))
    assert list(plans)[-3:] == ["chance", "stochastic", "survivability"]
    assert "95 %" in notes


def test_the_study_s_own_methods_are_kept():
    cases = {"own": {}, "strict": {"method": {"name": "chance", "psi": {1: 0.99}}}}
    plans, _ = planned(study(method={"name": "islanding", "duration": 1, "storage_mode": "locked"}, cases=cases))
    assert plans["chance__strict"].psi == {1: 0.99}
    assert plans["islanding-4h"].storage_mode == "locked"
    assert "islanding-1h" not in plans


def test_a_sweep_of_durations_replaces_the_default_ones():
    plans, _ = planned(study(method={"name": "islanding"}, sweep={"method.duration": [5, 3]}))
    assert list(plans) == ["economic", "islanding-3h", "islanding-4h", "islanding-5h"]


@pytest.mark.parametrize(
    ("refused", "message"),
    [
        ({"sweep": {"site.grid.price": [1, 2]}}, "changes the site.*--set"),
        ({"samples": {"count": 2, "errors": {"site.grid.price": {"uniform": 0.1}}}}, "samples.*one site"),
        ({"site": clinic(grid=None)}, "no grid to lose"),
    ],
)
def test_what_is_not_one_site_on_a_grid_is_refused(refused, message, tmp_path):
    with pytest.raises(mgflow.InputError, match=message):
        compare(study(**refused), tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("rule", "first"), [("repeat", "Yes: "), ("series", "Yes, with the cautions")])
def test_outages_go_on_past_the_horizon_if_the_study_s_do(rule, first, tmp_path):
    """The horizon holds 3 of the 5 hours. The cheapest plan has no tail, so it begins again."""
    site = clinic(time={"periods": 3}, storage={}, generators={"engine": {"p_max": 100, "must_run": True}})
    method = {"name": "islanding", "duration": 5, "past_horizon": rule}
    comparison = compare(study(site, method), tmp_path, durations=[5])
    found = [[entry.figures[key] for key in ("starts_cut_short", "wrapped")] for entry in comparison.entries]
    assert found == [[0, True], [0, False]] and comparison.duration == 5
    assert findings(comparison)["Answer"][0].startswith(first)


def test_a_plan_without_a_tail_fails_past_the_horizon_s_end(tmp_path):
    """Its battery holds 3 hours, which is all that the horizon alone could ask."""
    battery = {"capacity": 210, "initial_energy": 210, "charge_max": 70, "discharge_max": 70, "wear_cost": 1}
    site = clinic(time={"periods": 3}, storage={"battery": battery}, generators={})
    method = {"name": "islanding", "duration": 4, "past_horizon": "repeat"}
    economic = compare(study(site, method), tmp_path, durations=[4]).entries[0].figures
    assert (economic["answer"], economic["worst_shed_energy"]) == ("No", pytest.approx(70))
