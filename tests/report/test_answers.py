"""For each method, the verdict's first word, the tiles' colours and summary.json say the same. All data is made up."""

import json
import re

import pytest
import yaml
from pages import clinic

from mgflow.report import case
from mgflow.spec.methods import METHODS

WEAK = {"engine": {"p_max": 60, "marginal_cost": 2, "emergency_start": 0}}
STRONG = {"engine": WEAK["engine"] | {"p_max": 100}}
NO_GRID = {"grid": {"import_limit": 5, "price": 1}, "generators": WEAK}
VALUED = {"loads": {"ward": {"demand": 70, "value_of_lost_load": 50}}}
ROOF = {"renewables": {"roof": {"output": 80, "failure_probability": 0.3}}, "generators": {}}
RUNNING = {"generators": {"engine": {"p_max": 100, "must_run": True}}}
# No method can give 50 kWh to a pump of 10 kW in two hours.
PUMP = {"flexible_loads": {"pump": {"p_max": 10, "energy": 50, "window": [1, 3]}}}
SPILLING = {"grid": {"import_limit": 500, "export_limit": 50, "price": 1}}
SPILLING["generators"] = {"engine": RUNNING["generators"]["engine"] | {"p_min": 90}}
PSI = {"psi": {1: 0.9, 2: 0.9}}


def outages(hours):
    return {"outages": [{"start": 2, "duration": hours, "probability": 0.1}], "scenarios": [{"probability": 1}]}


# The site's changes, the method's keys, the first word, and what in the summary shows that it is the right one.
STUDIES = {
    "economic pass": ({"grid": None, "generators": STRONG}, {}, "Yes", lambda s: s["status"] == "optimal"),
    "economic failure": (NO_GRID, {"shedding": "last_resort"}, "No", lambda s: s["shed_energy"] > 0),
    "economic impossible": (NO_GRID, {}, "No", None),
    "islanding pass": ({"generators": STRONG}, {"duration": 2}, "Yes", lambda s: not s["outages_with_shedding"]),
    "islanding failure": (
        {"generators": WEAK},
        {"duration": 2, "shedding": "last_resort"},
        "No",
        lambda s: s["outages_with_shedding"],
    ),
    "islanding short": (
        {"generators": STRONG},
        {"duration": 9},
        "Not tested",
        lambda s: not s["outages_tested_in_full"],
    ),
    "islanding impossible": ({"generators": WEAK}, {"duration": 2}, "No", None),
    "chance pass": (RUNNING, PSI, "Yes", lambda s: min(s["psi"].values()) >= 0.9),
    "chance impossible": ({"generators": WEAK}, PSI, "No", None),
    "stochastic pass": (
        {"generators": STRONG, **VALUED},
        outages(2),
        "Yes",
        lambda s: not s["expected_energy_not_served"],
    ),
    "stochastic failure": ({"generators": WEAK, **VALUED}, outages(2), "No", lambda s: s["expected_energy_not_served"]),
    "stochastic short": (
        {"generators": STRONG, **VALUED},
        outages(9),
        "Not tested",
        lambda s: not s["outages_tested_in_full"],
    ),
    "stochastic impossible": (NO_GRID | VALUED, outages(2), "No", None),
    "stochastic impossible in an outage": (SPILLING | VALUED, outages(2), "No", None),
    "survivability pass": ({"generators": STRONG}, {"samples": 50}, "Yes", lambda s: s["survivability"] == 1),
    "survivability failure": (ROOF, {"samples": 50}, "No", lambda s: 0 < s["survivability"] < 1),
    "survivability hopeless": ({"generators": WEAK}, {"samples": 50}, "No", lambda s: s["survivability"] == 0),
    "survivability impossible": ({"generators": STRONG, **PUMP}, {"samples": 50}, "No", None),
}


def tiles_of(folder):
    """The tone and the value of each."""
    page = (folder / "report.html").read_text("utf-8")
    return re.findall(r'<div class="tile (\w+)">.*?<b[^>]*>(.*?)</b>', page, re.S)


@pytest.fixture
def solve(call, tmp_path, monkeypatch):
    monkeypatch.setattr(case, "save_charts", lambda charts, folder: [])  # drawing takes longer than solving

    def solve(changes, method):
        (tmp_path / "study.yaml").write_text(yaml.safe_dump({"site": clinic(storage={}, **changes), "method": method}))
        return call("solve", tmp_path / "study.yaml", "--out", tmp_path)

    return solve


def first_word(said):
    return re.search(r"^(Yes|No|Not tested)[:,]", said, re.M)[1]


@pytest.mark.parametrize("name", STUDIES)
def test_the_first_word_the_tiles_and_the_summary_agree(name, solve, tmp_path):
    changes, keys, word, shows = STUDIES[name]
    status, said = solve(changes, {"name": name.split()[0], **keys})
    figures, ((tone, value), *others) = json.loads((tmp_path / "summary.json").read_text()), tiles_of(tmp_path)
    assert (status, figures["status"]) == (0, "optimal") if shows else (status, figures["status"]) == (3, "infeasible")
    assert shows is None or shows(figures)
    assert first_word(said) == value == word and (status or said.startswith(word))
    assert tone in {"Yes": ("good", "warn"), "No": ("bad",), "Not tested": ("warn",)}[word]
    assert "good" not in [tone for tone, _ in others]


# economic, chance and survivability name no outage that could be cut short, and a chance plan that misses its
# probability does not exist. A stress test gives every method a pass, a failure and an outage that is cut short.
METHOD_KEYS = {
    "economic": {},
    "islanding": {"duration": 2},
    "chance": {"psi": {1: 0.9}},
    "stochastic": outages(2),
    "survivability": {"samples": 50},
}
STRESS_TESTS = {
    "Yes": ["--duration", "2"],
    "No": ["--duration", "2", "--without", "engine"],
    "Not tested": ["--duration", "9"],
}


@pytest.mark.parametrize("method", METHODS)
def test_a_stress_test_changes_the_terminal_and_the_page_alike(method, solve, call, tmp_path):
    assert f"{method} pass" in STUDIES and f"{method} impossible" in STUDIES
    solve(RUNNING | VALUED, {"name": method, **METHOD_KEYS[method]})
    for word, options in STRESS_TESTS.items():
        status, said = call("stress", tmp_path, *options)
        (tone, value), *others = tiles_of(tmp_path)
        assert status == 0 and said.startswith(f"{word}: ") and value == word
        passed = "warn" if method == "chance" else "good"  # a switch is no promise to last
        assert tone == {"Yes": passed, "No": "bad", "Not tested": "warn"}[word]
        assert "good" not in [tone for tone, _ in others]
        figures = json.loads((tmp_path / "stress.json").read_text())
        assert any(figures["shed_energy"]) == (word == "No")
        assert (figures["outages_tested_in_full"] == 0) == (word == "Not tested")


def test_a_wait_that_nobody_accepted_is_not_green(solve, tmp_path):
    late = {"generators": {"engine": STRONG["engine"] | {"p_max": 200, "ramp_up": 140, "must_run": True}}}
    _, said = solve(late, {"name": "islanding", "duration": 2})
    assert said.startswith("Yes, with the cautions below:") and tiles_of(tmp_path)[0] == ("warn", "Yes")
