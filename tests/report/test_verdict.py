import subprocess
import sys

import pytest
from pages import clinic, long_result, solved

from mgflow import pipeline, report
from mgflow.report import wording
from mgflow.results import with_summary


@pytest.fixture(scope="module")
def result():
    return solved(clinic(storage={}), duration=2)


@pytest.fixture(scope="module")
def economic():
    return solved(clinic(), "economic")


def said(result, stress=None):
    return " ".join(report.verdict(result, stress))


def test_it_gives_the_cost_and_what_resilience_adds(result):
    # 70 kW for 6 h at 1, and the engine idling at 10 kW for 1 more than the grid.
    assert report.verdict(result)[:7] == [
        "Yes: the site keeps all loads supplied for 2 hours without the grid, from any hour up to 04:00.",
        "Resilience adds 60.00 EUR (14.3 %) to the 420.00 EUR of a plan that ignores outages.",
        "The plan costs 480.00 EUR over 6 h.",
        "To be ready, it runs engine for 6 h longer.",
        "This assumes that engine cannot be started in an outage, for want of emergency_start. "
        "If it can, give it that key, and resilience may cost far less.",
        "Run engine throughout.",
        "The answer holds if the site follows schedule.csv, which has every power.",
    ]


def test_it_gives_the_orders_in_words():
    site = clinic(grid={"import_limit": 500, "price": [1, 9, 9, 1, 9, 1]})
    site["storage"]["battery"] |= {"min_energy": 20, "initial_energy": 30, "wear_cost": 0.1}
    site["generators"]["spare"] = {"p_max": 50, "marginal_cost": 99, "no_load_cost": 1, "emergency_start": "10s"}
    text = said(solved(site, "economic"))
    assert "Run engine from 01:00 to 03:00 and from 04:00 to 05:00. Keep spare off, and ready to start." in text
    assert "Keep battery above 20 kWh, and charge it to 50 kWh by 01:00." in text


def test_it_says_which_outages_were_cut_short(result):
    assert "after 04:00 were cut short by the horizon's end" in said(result)


@pytest.mark.parametrize(
    ("keys", "phrases"),
    [
        ({"duration": 9}, ["Not tested: the horizon holds only 6 of the 9 hours.", "`past_horizon: repeat`"]),
        ({"duration": ["30min", 2], "starts": [1, 3]}, ["for 2 hours without the grid, from 01:00 and 03:00."]),
        (
            {"duration": 1, "foresight": True},
            ["Not tested:", "only if each outage is known beforehand", "which no operator can do"],
        ),
        ({"duration": 1, "min_priority": 2}, ["keeps ward supplied", "may switch off office"]),
        (
            {"duration": 1, "forecast_error": {"load": 0.1, "renewables": 0.2}},
            ["loads 10 % above and renewables 20 % below", "one corner only"],
        ),
        (
            {"duration": 2, "shedding": "last_resort", "forecast_error": {"load": 1}, "starts": [0, 5]},
            ["No: in 2 of the 2 outages", "80 kWh goes unserved, which is 28.6 % of the demand and a mean of 40 kW"],
        ),
    ],
)
def test_it_gives_the_terms_of_its_claim(keys, phrases):
    text = said(solved(clinic(storage={}), **keys))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_failed_audit_withdraws_every_claim(result):
    assert "optimal" in said(result)
    text = said(with_summary(result, audit={"passed": False, "violations": ["balance: 5 kW short"]}))
    assert "Do not use this schedule" in text
    assert "balance: 5 kW short" in text
    assert "optimal" not in text
    assert text.startswith("No:") and "supplied" not in text and "Run engine" not in text


def test_a_plan_that_ran_out_of_time_is_not_optimal(result):
    text = said(with_summary(result, status="time_limit", gap=0.025))
    assert "ran out of time" in text
    assert "2.5 %" in text
    assert "optimal" not in text


def test_a_stress_test_gives_the_weakest_start():
    # The battery cannot charge and must end full, so it holds 50 kWh at every start: one hour of the ward.
    battery = {"capacity": 50, "initial_energy": 50, "charge_max": 0, "discharge_max": 50}
    plan = solved(clinic(storage={"battery": battery}), "economic")
    text = said(plan, pipeline.stress(plan, 2, min_priority=2))
    assert text.startswith(
        "No: from 00:00 the site keeps ward supplied for only 1 of the 2 hours, and then the stored energy is spent. "
        "It falls short in 5 of the 6 outages that were tested. "
        "From 00:00, 50 kWh goes unserved, which is 50 % of the demand and a mean of 50 kW in the worst period. "
        "This assumes that engine cannot be started in an outage"
    )
    assert "after 04:00 were cut short" in text


def test_a_stress_test_tells_of_dark_starts_and_of_surplus():
    dark = solved(clinic(storage={}), "economic")
    assert "In 6 outages (from 00:00 to 05:00) no generator runs" in said(dark, pipeline.stress(dark, 1))
    engine = {"p_min": 90, "p_max": 100, "must_run": True}
    site = clinic(storage={}, generators={"engine": engine}, grid={"import_limit": 99, "export_limit": 99, "price": 1})
    exporting = solved(site, "economic")
    assert "Up to 20 kWh of surplus" in said(exporting, pipeline.stress(exporting, 1))


def test_a_stress_test_that_failed_its_audit_claims_nothing(economic):
    stress = with_summary(pipeline.stress(economic, 1), audit={"passed": False, "violations": ["energy"]})
    assert "stress test failed" in said(economic, stress)
    assert "weakest" not in said(economic, stress)


def test_the_report_tests_the_study_s_own_outage(result, economic):
    assert report.stress_duration(result) == 2
    assert report.stress_duration(economic) == 4
    assert report.stress_duration(solved(clinic(grid=None), "economic")) is None
    assert report.stress_duration(long_result(751)) == 4


@pytest.mark.parametrize(
    ("share", "text"), [(0.5, "50 %"), (1, "100 %"), (0.99996, "99.996 %"), (0.00004, "0.004 %"), (0.1234, "12.3 %")]
)
def test_a_share_is_never_rounded_to_certainty(share, text):
    assert wording.percent(share) == text


def test_the_report_package_loads_no_drawing_library():
    code = "import sys, mgflow.report; sys.exit(bool({'matplotlib', 'plotly', 'jinja2', 'linopy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_village_that_sheds_now_and_then_is_told_how_often():
    site = {"time": {"periods": 5}, "generators": {"diesel": {"p_max": 10}}}
    site["loads"] = {"homes": {"demand": [5, 5, 12, 5, 5]}}
    assert report.verdict(solved(site, "economic", shedding="last_resort"))[:2] == [
        "No: without the grid, the site keeps homes supplied for only 2 of the 5 hours before it sheds.",
        "It sheds nothing in 4 of the 5 hours.",
    ]
