import json
import random
from itertools import pairwise

import pytest
from studies import refusal, small_study

from mgflow.inputs import prepare
from mgflow.inputs.tasks import list_tasks

NIGHT = ["22:00", "06:00"]


def study_with(periods, start=None, step=1, **load):
    time = {"periods": periods, "step": step, "start": start, "timezone": "Europe/Berlin"}
    return small_study(time=time, flexible_loads={"car": {"p_max": 10, "energy": 16, **load}})


def tasks(*time, **load):
    return [(task.first, task.end, task.energy) for task in list_tasks(study_with(*time, **load), [])]


def warnings(*time, **load):
    return " ".join(json.loads(prepare(study_with(*time, **load)).attrs["warnings"]))


def test_a_window_holds_the_periods_wholly_inside_it():
    assert tasks(24) == [(0, 24, 16)]
    assert tasks(24, window=[1.5, 5.5]) == [(2, 5, 16)]
    assert tasks(24, None, 0.1, window=[0.3, "42min"]) == [(3, 7, 16)]


def test_a_clock_window_is_its_first_whole_occurrence():
    assert tasks(36, "2026-01-05 00:00", window=NIGHT) == [(22, 30, 16)]
    assert warnings(36, "2026-01-05 00:00", window=NIGHT) == ""
    assert tasks(24, "2026-01-05 00:00", window=["00:00", "24:00"]) == [(0, 24, 16)]
    assert tasks(48, "2026-01-05 00:00", window=["2026-01-06 10:00", "14:00"]) == [(34, 38, 16)]
    assert "repeat: daily" in warnings(72, "2026-01-05 00:00", window=NIGHT)


def test_without_a_whole_occurrence_it_is_the_largest_part():
    assert tasks(24, "2026-01-05 00:00", window=NIGHT) == [(0, 6, 16)]
    assert "only 6 h of its window of 8 h" in warnings(24, "2026-01-05 00:00", window=NIGHT)
    assert "never falls in the horizon" in refusal(tasks, 4, "2026-01-05 10:00", window=NIGHT)


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2026-03-28 12:00", [(10, 17, 16), (33, 41, 16)]),
        ("2026-10-24 12:00", [(10, 19, 16), (35, 43, 16)]),
    ],
)
def test_daily_windows_follow_the_clock_when_it_changes(start, expected):
    assert tasks(48, start, window=NIGHT, repeat="daily") == expected
    assert tasks(48, start, window=[10, 18], repeat="daily") == expected


def test_daily_without_a_window_or_a_start():
    assert tasks(49, "2026-10-24 00:00", repeat="daily") == [(0, 24, 16), (24, 49, 16)]
    assert tasks(48, window=[8, 12], repeat="daily") == [(8, 12, 16), (32, 36, 16)]
    assert tasks(72, window=[32, 36], repeat="daily") == [(32, 36, 16), (56, 60, 16)]


def test_a_date_says_when_the_repetition_begins():
    found = tasks(72, "2026-01-05 00:00", window=["2026-01-06 08:00", "12:00"], repeat="daily")
    assert found == [(32, 36, 16), (56, 60, 16)]


def test_a_cut_occurrence_takes_its_share():
    assert tasks(24, "2026-01-05 00:00", window=NIGHT, repeat="daily") == [(0, 6, 12), (22, 24, 4)]
    assert "takes 4 of 16 kWh" in warnings(24, "2026-01-05 00:00", window=NIGHT, repeat="daily")


def test_a_share_moves_to_the_nearest_amount_that_the_load_can_take():
    on_off = {"p_min": 10, "energy": 30, "window": NIGHT, "repeat": "daily"}
    assert tasks(24, "2026-01-05 00:00", **on_off) == [(0, 6, 20), (22, 24, 10)]
    assert tasks(24, "2026-01-05 00:00", **on_off, min_up=3) == [(0, 6, 30), (22, 24, 10)]
    assert tasks(18, "2026-01-05 05:00", **on_off) == [(0, 1, 0), (17, 18, 0)]


def test_a_cut_does_not_hide_a_load_that_no_whole_window_can_hold():
    assert tasks(24, "2026-06-01 00:00", window=NIGHT, repeat="daily", p_max=1) == [(0, 6, 12), (22, 24, 4)]


def test_energy_already_served_replaces_the_share():
    load = {"window": NIGHT, "initial": {"served": 10}}
    assert tasks(36, "2026-01-05 00:00", **load, repeat="daily") == [(0, 6, 6), (22, 30, 16)]
    assert tasks(36, "2026-01-05 00:00", **load) == [(0, 6, 6)]
    assert "no window is open" in refusal(tasks, 24, "2026-01-05 12:00", **load)


def test_widening_stops_halfway():
    inputs = prepare(study_with(48, window=[8, 12], repeat="daily", shift_penalty=1))
    assert (inputs.task_earliest.values.tolist(), inputs.task_latest.values.tolist()) == ([0, 22], [22, 48])


def test_random_daily_loads_never_overlap_and_always_fit():
    generator = random.Random(1)
    for _ in range(150):
        start = f"2026-{generator.choice(['03-27', '10-23', '06-01'])} {generator.randrange(24):02}:00"
        window = [f"{generator.randrange(24):02}:{generator.choice(['00', '30'])}" for _ in range(2)]
        step, periods = generator.choice([0.25, 1, 2]), generator.randint(1, 200)
        load = {"window": window, "repeat": "daily", "shift_penalty": generator.choice([None, 1])}
        # Even a window of half an hour can hold this energy.
        found = list_tasks(study_with(periods, start, step, energy=4, **load), [])
        assert all(0 <= task.earliest <= task.first <= task.end <= task.latest <= periods for task in found)
        assert all(before.latest <= after.earliest for before, after in pairwise(found))
        assert all(task.energy == 4 or task.energy <= 10 * step * (task.end - task.first) for task in found)
        assert abs(len(found) - periods * step / 24) <= 2
