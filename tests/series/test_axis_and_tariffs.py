import subprocess
import sys

import pytest
from pydantic import TypeAdapter, ValidationError

from mgflow.errors import InputError
from mgflow.series.axis import TimeAxis
from mgflow.series.resolve import SeriesReader
from mgflow.spec.series import Series

BERLIN = "Europe/Berlin"


def tariff(start, periods, *rates, step=1, quantity="price", key="key"):
    reader = SeriesReader(TimeAxis.build(periods=periods, step=step, start=start, timezone=BERLIN))
    series = TypeAdapter(Series).validate_python({"default": 0, "rates": list(rates)})
    return reader.read(series, key, quantity).tolist(), reader.warnings


@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 23), ("2026-06-01", 24), ("2026-10-25", 25)])
def test_a_day_has_the_hours_that_pass_in_it(day, hours):
    assert TimeAxis.build(start=day, end=f"{day} 24:00", timezone=BERLIN).periods == hours


def test_moments():
    axis = TimeAxis.build(periods=48, start="2026-03-28 21:00", timezone=BERLIN)
    moments = [2.5, "21:00", "11 pm", "24:00", "02:30", "04:00", "20:00", "2026-03-29 12:00", "2026-03-28T21:00Z"]
    assert [axis.hours_at(moment) for moment in moments] == [2.5, 0, 2, 3, 5, 6, 22, 14, 1]
    assert axis.hours_at("23:00", after=3) == 25
    assert str(axis.coordinate()[1]).startswith("2026-03-28T21:00")


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"periods": 10**9}, "limit"),
        ({"periods": 1, "start": "03/04/2026"}, "year first"),
        ({"periods": 1, "start": "2026-03-29 02:30", "timezone": BERLIN}, "clocks skip"),
        ({"periods": 1, "timezone": "Europe/Berln"}, "Did you mean Europe/Berlin"),
        ({"periods": 1, "timezone": "../etc"}, "not a time zone"),
        ({"start": "2026-01-01", "end": "2026-01-01 01:30"}, "whole number"),
        ({"start": "2026-01-01", "end": "2026-01-02", "periods": 5}, "Keep one"),
    ],
)
def test_bad_axes(keys, says):
    with pytest.raises(ValueError, match=says):
        TimeAxis.build(**keys)


def test_hours_over_midnight_take_the_day_that_it_is():
    night = {"value": 1, "hours": ["22:00", "02:00"]}
    assert tariff("2026-07-17 21:00", 6, night)[0] == [0, 1, 1, 1, 1, 0]
    assert tariff("2026-07-17 21:00", 6, night | {"days": "weekdays"})[0] == [0, 1, 1, 0, 0, 0]


def test_a_rate_that_begins_inside_a_period_counts_for_its_share():
    assert tariff("2026-07-17 16:00", 2, {"value": 4, "hours": ["16:45", "5:30 pm"]})[0] == [1, 2]


def test_rates_follow_the_clock_through_its_changes():
    rate = {"value": 1, "hours": "2 - 04:00"}
    assert tariff("2026-03-29", 4, rate)[0] == [0, 0, 1, 0]
    assert tariff("2026-10-25", 6, rate)[0] == [0, 0, 1, 1, 1, 0]


def test_days_months_and_overlaps():
    winter, long_weekend = {"value": 1, "months": "nov-jan"}, {"value": 2, "days": ["Sun-Mon"]}
    assert tariff("2026-10-31", 4, winter, long_weekend, step=24) == ([0, 2, 2, 1], [])
    assert "rate 1 never holds" in tariff("2026-11-01", 4, long_weekend, winter)[1][0]


def test_a_flag_that_changes_inside_a_period_takes_the_cautious_side():
    rate = {"value": True, "hours": ["00:30", "02:00"]}
    assert tariff("2026-07-17", 3, rate, quantity="flag", key="g.available")[0] == [False, True, False]
    assert tariff("2026-07-17", 3, rate, quantity="flag", key="g.must_run")[0] == [True, True, False]


@pytest.mark.parametrize("keys", [{"hours": [8, 8]}, {"hours": ["25:00", 3]}, {"days": [1]}, {"months": [13]}])
def test_bad_rates(keys):
    with pytest.raises(ValidationError):
        tariff("2026-07-17", 1, {"value": 1} | keys)


def test_a_tariff_needs_a_start_and_a_list_its_length():
    with pytest.raises(InputError, match="time.start"):
        tariff(None, 1, {"value": 1})
    with pytest.raises(InputError, match="price has 2 values, but the horizon has 3"):
        SeriesReader(TimeAxis(3)).read([1.0, 2.0], "price", "price")


def test_series_without_files_need_no_numpy():
    code = "import sys, mgflow.series.resolve, mgflow.spec.yaml_reader; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
