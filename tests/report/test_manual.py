"""Runs the README, the tutorial and the task pages as a reader would: block by block, in one folder.

- A `yaml` block is saved under the name in its first line's comment, or else as study.yaml.
- A `sh` block's commands are run, and a `python` block is executed, or saved if its first line names a file.
- Scripts and the settings of other programs are passed over.
- Each line of a `text` block must be in what the commands before it printed, or after it if there are none.
- A `csv` block must be how the tutorial's meter.csv begins.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock
from urllib.parse import unquote

import pandas as pd
import pytest
from pages import Parsed

import mgflow
from mgflow.cli import main

ROOT = Path(__file__).parents[2]
METER = ROOT / "docs" / "tutorial" / "meter.csv"
# These install mgflow or run these very tests. .ci/run does both.
INSTALLS = re.compile(r"python3 install\.py |git clone |cd mgflow$|(source|\.) \.venv/|(uv )?(pip|pipx|tool) install ")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M)


def run(line, capfd):
    program, *arguments = shlex.split(line, comments=True)
    if Path(program).name == "snakemake":  # all of the paper's studies would take minutes
        dry_run = [sys.executable, "-m", "snakemake", "--dry-run", "--snakefile", ROOT / "Snakefile", *arguments]
        subprocess.run(dry_run, check=True)
    else:
        assert Path(program).name == "mgflow", f"This test cannot run: {line}"
        with mock.patch("sys.argv", ["mgflow", *arguments]), pytest.raises(SystemExit) as ended:
            main()
        assert not ended.value.code, f"{line}\n{capfd.readouterr().err}"
    return "".join(capfd.readouterr())


def was_printed(line, printed):
    """Figures with decimals may differ as far as the solver's gap lets them."""
    figure = r"(\d[\d,]*\.\d+)"
    pattern = figure.join(map(re.escape, re.split(figure, " ".join(line.split()))[::2]))

    def figures(text):
        return [float(found.replace(",", "")) for found in re.findall(figure, text)]

    matches = re.finditer(pattern, " ".join(printed.split()))
    return any(figures(match[0]) == pytest.approx(figures(line), rel=2e-3) for match in matches)


def follow(page, capfd, shortened=None):
    """`shortened` replaces words of a study that would take minutes."""
    printed, quoted, studies = "", [], []
    shutil.copy(METER, "meter.csv")
    for language, text in blocks(page):
        for long, short in (shortened or {}).items():
            text = text.replace(long, short)
        lines = [line for line in text.replace("\\\n", "").splitlines() if line.strip()]
        if language == "yaml":
            named = re.match(r"# (\S+\.yaml)", text)
            Path(name := named[1] if named else "study.yaml").write_text(text, encoding="utf-8")
            studies += [name] * bool(re.search("^site:", text, re.M))
        elif language in ("cron", "ini") or text.startswith("#!"):
            continue
        elif named := re.match(r"# (\S+\.py)", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language in ("sh", "bash", "shell"):
            printed = "".join(run(line, capfd) for line in lines if line[0] != "#" and not INSTALLS.match(line))
        elif language == "python":
            exec(text, {})
        elif language == "csv":
            assert METER.read_text().startswith(text)
        else:
            assert language == "text", f"{page} has a block that this test does not know: {text}"
            quoted += lines
        if printed:
            assert [line for line in quoted if not was_printed(line, printed)] == [], printed
            quoted = []
    assert quoted == []
    for name in studies:
        run(f"mgflow check {name}", capfd)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_readme_runs(capfd):
    follow("README.md", capfd, {"periods=8760": "periods=24", "96h": "6h"})


def stored(folder, name="summary"):
    return json.loads(Path(folder, f"{name}.json").read_text())


def test_the_manual_s_bill_runs(capfd):
    follow("docs/bill.md", capfd)
    run("mgflow solve study.yaml --out bill", capfd)
    # 950 kW in June's last two days, with 900 kW paid at the summer peak, and in July's first two.
    assert f"{20.97 * (50 + 950):,.2f}" in Parsed(Path("bill")).text


@pytest.mark.slow
def test_the_hospital_s_tank_is_too_small_and_a_larger_one_will_do(capfd):
    hottest_days = {"2026-07-06 00:00, periods: 8760": "2026-08-11 00:00, periods: 48"}
    follow("docs/hospital.md", capfd, hottest_days | {"--out tomorrow": "--out tomorrow --set site.time.periods=2"})
    small, large = stored("year", "stress"), stored("larger", "stress")
    assert 4000 < small["fuel_needed"]["diesel"] < 5000
    assert any(small["shed_energy"]) and not any(large["shed_energy"])
    assert stored("tomorrow")["outages_tested_in_full"] == 2


@pytest.mark.slow
def test_the_ups_carries_its_servers_until_it_is_empty(capfd):
    follow("docs/standby.md", capfd, {"periods: 24": "periods: 3"})
    assert stored("day")["pickup_time"] == pytest.approx(10 / 3600, rel=1e-3)
    assert Parsed(Path("day")).traces("fuel")["In the plan"]["y"] == [250] * 4
    assert stored("day", "stress")["shed_energy"] == pytest.approx([40 - 15] * 3)
    servers = mgflow.stress(mgflow.open_result("day"), 8, min_priority=2, response_time=0)
    assert not any(mgflow.summary(servers)["shed_energy"])


@pytest.mark.slow
def test_a_day_is_planned_again_from_the_meters_and_with_the_grid_down(capfd):
    follow("docs/operation.md", capfd, {"periods: 36": "periods: 16"})
    assert stored("monday")["outages_with_shedding"] == 0
    assert stored("afternoon")["replan"]["measured"] == {"battery.energy": 350}
    assert pd.read_csv("outage/schedule.csv")["grid.available"].tolist() == [0] * 8 + [1] * 8
    assert stored("evening")["method"] == "islanding"


@pytest.mark.slow
def test_the_village_sheds_its_homes_only_while_a_diesel_is_out(capfd):
    follow("docs/village.md", capfd, {"periods: 8760": "periods: 48", "periods=168": "periods=48"})
    assert stored("year")["shed_energy"] == 0
    assert stored("year")["fuel_used"]["diesel"] == pytest.approx(
        pd.read_csv("year/schedule.csv")["diesel.burnt"].sum()
    )
    assert stored("repair")["running_hours"]["large"] == 0 and stored("repair")["shed_by_priority"]["2"] == 0


def test_the_co2_cap_holds_the_diesel_back(capfd):
    follow("docs/extending.md", capfd, {"periods: 24": "periods: 2"})
    assert pd.read_csv("capped/schedule.csv")["diesel.power"].tolist() == pytest.approx([80, 80])


def test_the_cap_on_the_total_leaves_out_the_tail(capfd):
    follow("docs/extending.md", capfd, {"periods: 24": "periods: 2", "<= 2400": "<= 200"})
    method = "method={name: islanding, duration: 2h, past_horizon: repeat}"
    run(f"mgflow solve town.yaml --out total --extend co2_total.py --schedule-only --set '{method}'", capfd)
    schedule = pd.read_csv("total/schedule.csv")
    assert (0.8 * schedule["diesel.power"] + 0.3 * schedule["grid.power"]).sum() == pytest.approx(200)


@pytest.mark.slow
def test_a_sweep_is_tried_on_one_sample_and_then_run_whole(capfd):
    # .ci/slurm has a cluster, and tests --slurm.
    follow("docs/cluster.md", capfd, {"results --slurm": "whole", "count: 100": "count: 2", "[400, 600, 800]": "[400]"})
    for folder, cases in (("results", 3), ("whole", 6)):
        assert pd.read_csv(f"{folder}/sweep/summary.csv")["status"].tolist() == ["optimal"] * cases


def test_the_manual_leads_to_a_design(capfd):
    follow("docs/sizing.md", capfd, {"periods: 8760": "periods: 30", "duration: 24h": "duration: 4h"})
    assert "What to buy" in Parsed(Path("design")).text and Path("design/site.yaml").exists()


@pytest.mark.parametrize("example", ["hospital", "campus", "village"])
def test_each_example_runs_without_a_warning(example, capfd):
    run(f"mgflow init . --example {example}", capfd)
    figures = mgflow.summary(mgflow.solve(mgflow.load_study("study.yaml").with_overrides({"solver.gap": 0.1})))
    assert figures["audit"]["passed"] and not figures["warnings"]


@pytest.mark.slow
def test_the_tutorial_leads_from_a_meter_file_to_its_reports(capfd):
    follow("docs/tutorial.md", capfd)
    assert "without engine" in Parsed(Path("day")).text
    assert "comparison" in Parsed(Path("comparison")).charts
    study = Parsed(Path("results/sizes"))
    small, large = study.traces("study")["Cost"]["y"]
    assert large < small
    assert len(study.links) == 2
    assert all((Path("results/sizes") / unquote(link)).exists() for link in study.links)
