"""What a sized result leaves in its folder, and what the audit makes of one that was changed."""

import json

import pytest
import yaml
from sites import town
from sized_sites import design, offer, random_sizing

import mgflow
from mgflow import report
from mgflow.results import with_summary
from mgflow.results.site_file import site_text
from mgflow.spec import stored_study


@pytest.fixture
def study_file(tmp_path):
    (tmp_path / "meter.csv").write_text("load\n10\n10\n10\n10\n")
    site = town([0] * 4, storage={"NO": {"capacity": 1, "charge_max": 1, "discharge_max": 1, "initial_energy": 1}})
    site["loads"]["town"]["demand"] = {"file": "meter.csv"}
    choose = {"storage.NO.capacity": offer(1), "storage.NO.power": offer(2)}
    study = {"site": site, "method": {"name": "islanding", "duration": 2}, "sizing": {"choose": choose}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    return tmp_path / "study.yaml"


def test_the_sized_site_runs_from_its_folder(study_file, tmp_path, call):
    status, said = call("solve", study_file, "--out", tmp_path / "design")
    assert status == 0 and "Buy NO at 20 kWh and 10 kW." in said and "proved from hour 0 to hour 4 only" in said
    page = (tmp_path / "design" / "report.html").read_text("utf-8")
    assert page.index("What to buy") < page.index('<figure class="chart"')
    again = tmp_path / "design" / "again.yaml"
    again.write_text("site: site.yaml\nmethod: {name: islanding, duration: 2}\n")
    assert call("solve", again, "--out", tmp_path / "again", "--schedule-only")[0] == 0
    assert json.loads((tmp_path / "again" / "summary.json").read_text())["cost"] == pytest.approx(40)
    status, said = call("solve", again, "--out", tmp_path / "design")
    assert status == 2 and "would remove it" in said and (tmp_path / "design" / "site.yaml").exists()


def test_a_site_file_of_the_users_own_stays(study_file, tmp_path, call):
    (tmp_path / "site.yaml").write_text("mine")
    status, said = call("solve", study_file, "--out", tmp_path)
    assert status == 2 and "a file of your own" in said
    assert call("solve", study_file, "--out", tmp_path, "--set", "sizing=null", "--schedule-only")[0] == 3
    assert (tmp_path / "site.yaml").read_text() == "mine"


@pytest.fixture(scope="module")
def result():
    return design(random_sizing(0))


def test_the_site_file_reads_back_as_the_sized_site(result, tmp_path):
    (tmp_path / "site.yaml").write_text(site_text(result), "utf-8")
    read = mgflow.parse_study({"site": "site.yaml", "method": {"name": "economic"}}, tmp_path)
    assert read.site.model_dump() == stored_study(result).site.model_dump()


@pytest.mark.parametrize(
    ("key", "rule"),
    [
        ("capital_cost", "total_cost"),
        ("total_cost", "total_cost"),
        ("total_cost_bound", "total_cost_bound"),
        ("storage.battery.capacity", "size_in_use"),
        ("renewables.roof.scale", "size_in_use"),
        ("renewables.roof.scale", "size_offer"),
    ],
)
def test_the_audit_finds_a_changed_figure(result, key, rule):
    found = mgflow.summary(result)
    change = {key: found[key] + 6} if key in found else {"sizes": found["sizes"] | {key: found["sizes"][key] + 6}}
    assert rule in {violation.rule for violation in mgflow.audit_result(with_summary(result, **change))}


def test_a_design_that_was_stored_gets_its_page(result, tmp_path):
    mgflow.write_result(result, tmp_path)
    page = report.write_case_report(mgflow.open_result(tmp_path), tmp_path)
    assert "What to buy" in page.read_text("utf-8")


def test_the_verdict_names_a_size_that_its_max_holds_back():
    # Each kW of the roof saves 4 and costs 1.
    site = town([10] * 4, renewables={"roof": {"output": 1}})
    sizing = {"choose": {"renewables.roof.scale": offer(1) | {"max": 6}}}
    result = mgflow.solve(mgflow.parse_study({"site": site, "method": "economic", "sizing": sizing}))
    assert "A higher max may lower the cost further for the scale of roof." in report.verdict(result)
