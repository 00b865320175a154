"""`mgflow replan`, setpoints.json and --json as a script meets them. The site is made up."""

import json
import os
import re
import shlex
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from sites import solve

import mgflow
from mgflow import pipeline
from mgflow.audit.findings import Violation
from mgflow.cli import main

MANUAL = Path(__file__).parents[2] / "docs" / "operation.md"
SITE = {
    "time": {"periods": 3, "start": "2026-10-25 01:00", "timezone": "Europe/Berlin"},
    "grid": {"import_limit": 100, "price": [1, 5, 1]},
    "generators": {"diesel": {"p_min": 2, "p_max": 2, "marginal_cost": 2}},
    "storage": {"battery": {"capacity": 8, "charge_max": 8, "discharge_max": 8, "initial_energy": 8, "wear_cost": 0.1}},
    "loads": {"town": {"demand": 10}},
}
IMPOSSIBLE = ("--set", "site.loads.town.demand=999")


@pytest.fixture(scope="module")
def solved():
    return solve(SITE)


@pytest.fixture
def plan(solved, tmp_path):
    mgflow.write_result(solved, tmp_path / "plan")
    return tmp_path / "plan"


@pytest.fixture
def replan(call, plan):
    return lambda out, *options: call("replan", plan, "--at", 1, "--out", out, "--schedule-only", *options)


def read(path):
    return json.loads(path.read_text())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_setpoints_tell_the_repeated_hour_apart(plan):
    found = read(plan / "setpoints.json")
    assert {key: found[key] for key in ("version", "usable", "valid_until", "step_seconds")} == {
        "version": 1,
        "usable": True,
        "valid_until": "2026-10-25T03:00:00+01:00",
        "step_seconds": 3600,
    }
    assert (found["units"]["power"], found["units"]["energy"]) == ("kW", "kWh")
    assert found["periods"][1] == {
        "start": "2026-10-25T02:00:00+02:00",
        "end": "2026-10-25T02:00:00+01:00",
        "grid": {"power": 0, "available": True},
        "generators": {"diesel": {"power": 2, "on": True}},
        "storage": {"battery": {"power": 8, "mode": "discharging", "energy": 0}},
        "loads": {"town": {"power": 10}},
    }


def test_readings_come_from_files_and_options_and_the_later_holds(replan, tmp_path):
    (tmp_path / "a=b.json").write_text('{"battery": {"energy": "25%"}, "diesel.running": false}')
    assert replan(tmp_path / "out", "--measured", tmp_path / "a=b.json", "--measured", "diesel.running=on")[0] == 0
    assert read(tmp_path / "out" / "summary.json")["replan"]["measured"] == {
        "battery.energy": 2,
        "diesel.running": True,
    }


@pytest.mark.parametrize(("options", "status"), [(("--measured", "battery.energy=80"), 2), (IMPOSSIBLE, 3)])
def test_a_failure_withdraws_older_setpoints_and_keeps_the_earlier_result(replan, plan, tmp_path, options, status):
    before = contents(plan)
    assert replan(tmp_path / "out")[0] == 0
    assert replan(tmp_path / "out", *options)[0] == status
    assert not (tmp_path / "out" / "setpoints.json").exists() and contents(plan) == before
    assert replan(plan, *options)[0] == status
    assert contents(plan) == {name: text for name, text in before.items() if status == 2 or name != "setpoints.json"}
    assert replan(plan)[0] == 0 and read(plan / "setpoints.json")["valid_from"] == "2026-10-25T02:00:00+02:00"


@pytest.mark.slow
def test_a_plan_that_fails_its_audit_has_no_setpoints_to_follow(replan, plan, tmp_path, monkeypatch, call):
    before = contents(plan)
    monkeypatch.setattr(pipeline, "audit", lambda result: [Violation("power_balance", "It is 1 kW short.")])
    assert replan(tmp_path / "out")[0] == replan(plan)[0] == 1
    found = read(tmp_path / "out" / "setpoints.json")
    assert (found["usable"], found["audit"]["passed"], found["periods"]) == (False, False, [])
    assert contents(plan) == {name: text for name, text in before.items() if name != "setpoints.json"}
    status, said = call("replan", tmp_path / "out", "--at", 0, "--out", tmp_path / "next")
    assert status == 1 and "fails its audit" in said


@pytest.mark.slow
def test_json_is_all_that_standard_output_holds(plan, tmp_path, monkeypatch, capsys):
    study, out = tmp_path / "study.yaml", tmp_path / "out"
    study.write_text(json.dumps({"site": SITE, "method": "economic"}))
    solving, again = ["solve", study, "--out", out, "--schedule-only"], ["replan", plan, "--at", 1, "--out", out]
    for arguments, status, file in [
        (solving, 0, "summary.json"),
        (["stress", out, "--duration", 1], 0, "stress.json"),
        ([*solving, *IMPOSSIBLE], 3, "summary.json"),
        (again, 0, "summary.json"),
        ([*again, *IMPOSSIBLE], 3, "summary.json"),
    ]:
        monkeypatch.setattr(sys, "argv", ["mgflow", *map(str, arguments), "--json"])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status and json.loads(printed.out) == read(out / file) and printed.err


@pytest.mark.slow
def test_the_manuals_daily_job(tmp_path):
    now = datetime.now(UTC)
    start = now.replace(minute=0, second=0, microsecond=0) - timedelta(hours=6)
    site = SITE | {"time": {"periods": 12, "start": start.isoformat()}, "grid": {"import_limit": 100, "price": 1}}
    mgflow.write_result(solve(site), tmp_path / "plan")
    [script] = re.findall(r"^```sh\n(#!.*?)^```$", MANUAL.read_text(), re.S | re.M)
    for name, text in {
        "replan.sh": script,
        "mgflow": f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m mgflow "$@"',
    }.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)

    def run(read_at, *options):
        (tmp_path / "meters.json").write_text(json.dumps({"time": read_at.isoformat(), "battery": {"energy": 5}}))
        environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
        return subprocess.run([tmp_path / "replan.sh", *options], env=environment, capture_output=True, text=True)

    setpoints = tmp_path / "plan" / "setpoints.json"
    assert run(now).returncode == 0
    assert start + timedelta(hours=6) <= datetime.fromisoformat(read(setpoints)["valid_from"]) <= datetime.now(UTC)
    [record] = (tmp_path / "history").glob("*.json")
    assert read(record)["replan"]["measured"] == {"battery.energy": 5}
    stale = run(start)
    assert stale.returncode == 2 and "Read the meters again" in stale.stderr and not setpoints.exists()
    assert run(now, "--grid-down", "2h", "--schedule-only").returncode == 0
    assert read(setpoints)["usable"] and not read(setpoints)["periods"][0]["grid"]["available"]


def test_a_replan_never_removes_a_sized_site(call, tmp_path):
    sizing = {"choose": {"storage.battery.capacity": {"price": 1, "life": 10, "max": 20}}}
    study = mgflow.parse_study({"site": SITE, "method": {"name": "economic"}, "sizing": sizing})
    mgflow.write_result(mgflow.solve(study), folder := tmp_path / "sized")
    before = contents(folder)
    status, error = call("replan", folder, "--at", 1, "--out", folder)
    assert status == 2 and "site.yaml" in error and contents(folder) == before
