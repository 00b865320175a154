import csv
import io
import json
import subprocess
import sys

import pytest
from studies import refusal, study_data

from mgflow.cli.check import check
from mgflow.cli.init import init
from mgflow.cli.inputs import inputs
from mgflow.pipeline import solve
from mgflow.spec import load_study


@pytest.fixture
def example(tmp_path, capsys):
    init(tmp_path / "my site")
    capsys.readouterr()
    return tmp_path / "my site/study.yaml"


def written(folder, **change):
    (folder / "study.yaml").write_text(json.dumps(study_data(**change)))
    return folder / "study.yaml"


def test_the_example_checks_without_a_warning_and_names_its_schema(example, capsys):
    check(example)
    out, err = capsys.readouterr()
    assert "24 periods of 1 h, from 2026-06-01 00:00" in out
    assert err == ""
    schema = example.read_text().splitlines()[0].partition("$schema=")[2]
    assert "site" in json.loads((example.parent / schema).read_text())["properties"]


def test_resilience_has_a_cost_in_the_example(example):
    summary = json.loads(solve(load_study(example)).attrs["summary"])
    assert summary["audit"]["passed"]
    assert 0.02 < summary["cost_of_resilience"] / summary["cost"] < 0.3


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "series.csv").write_text("mine")
    assert "already has series.csv" in refusal(init, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert "is a file" in refusal(init, tmp_path / "series.csv")


def test_check_reads_the_files_of_every_case(example):
    message = refusal(check, example, ["sweep.site.grid.price.column=[price, cost]"])
    assert "study.yaml" in message
    assert '"cost"' in message


def test_check_finds_a_fault_that_only_a_combination_has(tmp_path):
    sweep = {"site.generators.G.p_min": [1, 4], "site.generators.G.p_max": [5, 3]}
    study = written(tmp_path, generators={"G": {"p_max": 5}}, top={"sweep": sweep})
    assert "p_min is 4, above p_max (3)" in refusal(check, study)


def test_checking_an_inline_site_imports_no_numerical_library(tmp_path):
    study = written(tmp_path, time={"periods": 4, "start": "2026-01-05"})
    script = "import sys; from mgflow.cli.check import check; check(sys.argv[1]); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, study], capture_output=True).returncode == 0


def test_inputs_prints_the_series_and_how_they_were_read(example, capsys):
    inputs(example)
    out, err = capsys.readouterr()
    rows = list(csv.DictReader(io.StringIO(out)))
    given = list(csv.DictReader(io.StringIO((example.parent / "series.csv").read_text())))[:24]
    assert rows[0]["time"] == "2026-06-01T00:00:00+02:00"
    for column, header in [("grid.price", "price"), ("wards.demand", "wards"), ("solar_roof.output", "solar")]:
        assert [float(row[column]) for row in rows] == [float(row[header]) for row in given]
    assert err.count("series.csv") == 4


def test_inputs_picks_a_case_and_keeps_a_name_as_text(tmp_path, capsys):
    sweep = {"site.grid.price": [1, -2]}
    study = written(tmp_path, time={"periods": 1}, loads={"=1+1": {"demand": 3}}, top={"sweep": sweep})
    inputs(study, case="grid.price=-2")
    assert capsys.readouterr().out == "time,grid.price,'=1+1.demand\n0,-2,3\n"
    assert "has no case" in refusal(inputs, study, case="other")


@pytest.mark.parametrize(
    "method",
    [
        {"name": "chance", "psi": {1: {"file": "absent.csv"}}},
        {"name": "stochastic", "scenarios": [{"probability": 1, "set": {"grid.price": {"file": "absent.csv"}}}]},
    ],
)
def test_check_reads_the_files_of_the_method(tmp_path, method):
    study = written(tmp_path, method=method, loads={"town": {"demand": 1, "value_of_lost_load": 9}})
    assert "absent.csv" in refusal(check, study)
    assert [path.name for path in load_study(study).data_files()] == ["absent.csv"]
