"""Verdicts that an engineer could check by hand, on sites made to mislead them. All data is made up."""

import pytest
import yaml
from pages import clinic, solved

import mgflow
from mgflow import pipeline, report
from mgflow.report.judgement import stress_verdict

OIL = {"oil": {"unit": "L", "stock": 100}}
STANDBY = {"p_max": 100, "fuel": "oil", "fuel_curve": 0.3, "emergency_only": True, "emergency_start": 0}
ROOF = {"roof": {"output": 90}}


def standby(**keys):
    return clinic(storage={}, fuels=OIL, generators={"engine": STANDBY | keys})


def stressed(result, hours, **options):
    return " ".join(stress_verdict(result, pipeline.stress(result, hours, **options)))


@pytest.fixture(scope="module")
def cautious():
    site = standby() | {"generators": {"engine": STANDBY, "spare": STANDBY}}
    return solved(site, duration=2, forecast_error={"load": 0.2}, one_fails=["generators"])


def test_the_fuel_to_keep_covers_the_forecast_error_of_the_study(cautious):
    said = report.verdict(cautious, pipeline.stress_unasked(cautious, 2))
    assert "with loads 20 % above the forecast" in said[0]
    assert said[2].startswith("Keep 50.4 L of oil")  # 84 kW for 2 h at 0.3 L a kWh
    assert "leaves out" not in " ".join(said)


def test_a_test_that_is_easier_than_the_study_says_so(cautious):
    assert (
        "Keep 42 L of oil for an outage of 2 h. The least that an outage now finds in the tank is 100 L. This test "
        "leaves out what the study must also withstand: loads 20 % above the forecast, and the loss of engine or spare."
    ) in stressed(cautious, 2, one_fails=["none"])
    assert "that far, with loads 90 % below the forecast" in stressed(cautious, 9, load_error=-0.9)


def test_a_promise_for_less_load_names_that():
    result = solved(standby(), duration=2, forecast_error={"load": -0.5})
    assert report.verdict(result)[0].endswith("with loads 50 % below the forecast.")


def test_renewables_alone_do_not_carry_a_dark_site():
    result = solved(standby() | {"renewables": ROOF}, "economic")
    assert stressed(result, 2).startswith("Yes")
    for options in ({"without": ["engine"]}, {"one_fails": ["engine"]}):
        assert stressed(result, 2, **options).startswith("No: from 00:00 the site goes dark as the grid goes, with")


def test_a_plan_that_nothing_takes_over_is_no_yes_without_a_stress_test_either():
    result = solved(clinic(storage={}, generators={}, renewables=ROOF), duration=1)
    assert report.answer(result).word == "Not tested"
    assert report.answer(result, pipeline.stress_unasked(result, 1)).word == "No"


def test_an_empty_store_beside_the_sun_is_a_yes_on_a_condition():
    battery = {"capacity": 50, "initial_energy": 0, "charge_max": 50, "discharge_max": 50, "wear_cost": 1}
    result = solved(clinic(storage={"battery": battery}, generators={}, renewables=ROOF), duration=1)
    for found in (report.answer(result), report.answer(result, pipeline.stress_unasked(result, 1))):
        assert (found.word, found.tone) == ("Yes", "warn") and "only if it gets through the first minutes" in found.text
    assert stressed(result, 1, without=["battery"]).startswith("No: from 00:00 the site goes dark")


def test_a_yes_names_the_wait_that_was_accepted():
    result = solved(standby(emergency_start=2), duration=3, response_time=2)
    for said in (report.verdict(result), report.verdict(result, pipeline.stress_unasked(result, 3))):
        assert said[0].startswith("Yes: ") and said[0].endswith(", after a wait of up to 120 min.")


def test_a_yes_names_the_surplus_that_would_trip_a_unit():
    site = clinic(storage={}, generators={"engine": {"p_min": 90, "p_max": 100, "must_run": True}})
    site["grid"]["export_limit"] = 50
    assert "04:00, but only if its surplus can be dumped." in stressed(solved(site, "economic"), 2)


def test_a_start_delay_is_not_told_as_a_lack_of_power():
    result = solved(standby(emergency_start="15s"), "economic")
    assert "because the load must wait up to 15 s for a generator." in stressed(result, 2)
    assert "because it lacks the power." in stressed(result, 2, load_error=1)


def test_a_missing_generator_gives_no_advice_on_fuel_or_starting():
    result = solved(standby(emergency_only=False, emergency_start=None, p_min=10, marginal_cost=2), "economic")
    assert "for want of emergency_start" in stressed(result, 2)
    said = stressed(result, 2, without=["engine"])
    assert "No amount of oil helps" in said and "needs no" not in said and "emergency_start" not in said


def test_the_share_unserved_is_of_the_outage_under_way():
    site = standby(p_max=35)
    site["grid"]["available"] = [False, False, True, True, True, True]
    said = report.verdict(solved(site, "economic", shedding="last_resort"))
    assert said[1].startswith("In all, 70 kWh goes unserved, which is 50 % of the demand")


def test_a_rolled_plan_says_when_its_tank_is_spent():
    site = standby(emergency_only=False) | {"grid": None, "fuels": {"oil": {"stock": 63}}}  # for 3 h of 70 kW
    study = {"site": site, "method": {"name": "economic", "shedding": "last_resort"}}
    result = mgflow.solve(mgflow.parse_study(study | {"rolling": {"horizon": 1, "step": 1}}))
    assert "The oil tank is under 1 % from 03:00. A rolling window saves" in " ".join(report.verdict(result))


def test_a_design_for_part_of_a_year_has_a_yearly_cost():
    sizing = {"interest": 0, "choose": {"generators.engine.p_max": {"price": 100, "life": 10}}}
    study = {"site": standby(), "method": {"name": "islanding", "duration": 1}, "sizing": sizing}
    # 70 kW for 8,760 h at 1, and a tenth of 70 kW at 100.
    assert "At that rate, a year costs 613,900.00 EUR." in report.verdict(mgflow.solve(mgflow.parse_study(study)))


def test_a_comparison_passes_no_plan_that_stays_dark_and_names_the_error_that_it_leaves_out(call, tmp_path):
    site = clinic(storage={}, generators={}, renewables=ROOF)
    method = {"name": "islanding", "duration": 1, "forecast_error": {"load": 0.1}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump({"site": site, "method": method}))
    _, said = call("compare", tmp_path / "study.yaml", "--out", tmp_path / "out", "--durations", "1")
    assert "No: none of these plans keeps all loads supplied through every outage of 1 hour.\n" in said
    assert "cannot take over the load when the grid goes" in said and "sheds nothing" not in said
    assert "The test takes the forecast as right" in said
