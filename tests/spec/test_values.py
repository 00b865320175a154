from datetime import datetime

import numpy as np
import pytest
from studies import small_study

from mgflow.spec import load_study
from mgflow.spec.values import parse_duration


@pytest.mark.parametrize(
    ("typed", "hours"),
    [(2, 2), ("2.5", 2.5), ("15min", 0.25), ("3h", 3), ("2d", 48), ("90 s", 0.025), ("1h 30min", 1.5), ("4 Hours", 4)],
)
def test_durations(typed, hours):
    assert parse_duration(typed) == pytest.approx(hours)


def test_defaults():
    study = small_study({"name": "islanding", "duration": "4h"})
    assert (study.solver.name, study.solver.gap, study.solver.time_limit * 60, study.solver.threads) == (
        ("highs", 1e-4, 10, 1)
    )
    assert (study.method.duration, study.method.recovery, study.method.foresight) == ([4], 24, False)
    assert (study.site.power_unit, study.site.grid.export_limit, study.site.loads["town"].priority) == ("kW", 0, 1)


@pytest.mark.parametrize("empty", [None, {}, []])
def test_a_section_may_be_empty(empty):
    site = small_study(grid=empty, storage=empty, network=empty, top={"rolling": empty, "sweep": empty}).site
    assert (site.grid, site.storage, site.network) == (None, {}, None)


def test_names_and_times_stay_as_typed(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "site:\n  time: {start: 2026-01-05, periods: 24}\n"
        "  loads: {1: {demand: 1e3}, 01: {demand: 1}, NO: {demand: 1}, on: {demand: 1}}\n"
        "method: {name: islanding, duration: 1, starts: [10:00, 90min], foresight: yes}\n"
    )
    study = load_study(tmp_path / "a.yaml")
    assert list(study.site.loads) == ["1", "01", "NO", "on"]
    assert (study.site.loads["1"].demand, study.method.starts, study.method.foresight) == (1000, ["10:00", 1.5], True)


def test_python_users_may_pass_arrays_and_dates():
    site = small_study(time={"start": datetime(2026, 1, 5), "periods": 2}, loads={7: {"demand": np.arange(2)}}).site
    assert (site.loads["7"].demand, site.time.axis.start.day) == ([0, 1], 5)


def test_a_title_does_not_change_the_case():
    assert small_study(top={"title": "A", "description": "B"}).resolved_json() == small_study().resolved_json()
