"""Islanding against hand-worked values, and its three algorithms against each other."""

from pathlib import Path

import numpy as np
import pytest
from sites import cost, random_site, solve, town

import mgflow

ALGORITHMS = ("integrated", "benders", "auto")
KHODAEI = Path(__file__).parents[2] / "config" / "sites" / "khodaei.yaml"
# It costs 3 an hour to keep running, and never pays for its energy.
STANDBY = {"p_max": 10, "marginal_cost": 2, "no_load_cost": 3}


def standby(demand, **keys):
    return town(demand, generators={"G": STANDBY | keys})


def battery(**keys):
    return {"B": {"capacity": 10, "charge_max": 10, "discharge_max": 10, "initial_energy": 10, **keys}}


def two_priorities(**sections):
    loads = {"ward": {"demand": 4, "priority": 2}, "office": {"demand": 8}}
    return town([0, 0], **sections) | {"loads": loads}


HAND_WORKED = {
    "a unit runs in every period": (standby([5, 5, 5]), {"duration": 1}, 15 + 9),
    "only for the given starts": (standby([5, 5, 5]), {"duration": 2, "starts": [1]}, 15 + 6),
    "part of a period rounds up": (standby([5, 5, 5]), {"duration": "61min", "starts": [0]}, 15 + 6),
    "the longest of a list": (standby([5, 5, 5]), {"duration": [1, 3], "starts": [0]}, 15 + 9),
    "an emergency start needs no running": (standby([5, 5], emergency_start=0), {"duration": 1}, 10),
    "a late start needs running": (standby([5, 5], emergency_start=1), {"duration": 2, "starts": [0]}, 10 + 3),
    "a delay needs a bridge": (standby([5], emergency_start="10s"), {"duration": 1}, 5 + 3),
    "a battery bridges it": (
        standby([5], emergency_start="6min") | {"storage": battery(initial_energy=0.5)},
        {"duration": 1},
        5,
    ),
    "an empty battery does not": (
        standby([5], emergency_start="6min") | {"storage": battery(initial_energy=0.4)},
        {"duration": 1},
        5 + 3,
    ),
    "without foresight the plan must be within a ramp": (
        standby([5, 5], ramp_up=2),
        {"duration": 1, "starts": [1]},
        19,
    ),
    "with it the run climbs alone": (
        standby([5, 5], ramp_up=2),
        {"duration": 1, "starts": [1], "foresight": True},
        10 + 6,
    ),
    "redispatch limit": (standby([5], ramp_up=8), {"duration": 1, "redispatch_limit": 0.5}, 4 + 2 + 3),
    "no redispatch at all": (standby([5]), {"duration": 1, "redispatch_limit": 0}, 10 + 3),
    "free storage need not reach final_energy": (town([5], storage=battery()), {"duration": 1}, 5),
    "locked storage cannot turn": (
        standby([5]) | {"storage": battery(discharge_min=1)},
        {"duration": 1, "storage_mode": "locked"},
        5 + 3,
    ),
    "forecast error": (
        town([5, 5], [3, 1], storage=battery(initial_energy=0)),
        {"duration": 1, "starts": [1], "forecast_error": {"load": 0.2}},
        (5 + 6) * 3,
    ),
    "lower priorities are dropped": (
        two_priorities(generators={"G": STANDBY | {"p_max": 4}}),
        {"duration": 1, "min_priority": 2},
        24 + 6,
    ),
}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", HAND_WORKED)
def test_cost_is_the_hand_worked_one(name, algorithm):
    site, keys, expected = HAND_WORKED[name]
    assert cost(site, "islanding", algorithm=algorithm, **keys) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_last_resort_sheds_the_lowest_priority_and_only_then_saves_money(algorithm):
    site = two_priorities(storage=battery(initial_energy=0))
    summary = mgflow.summary(solve(site, "islanding", duration=1, shedding="last_resort", algorithm=algorithm))
    # The first outage finds the battery empty. The plan fills it for the second, which then sheds 2 of the office.
    assert summary["shed_by_priority"] == pytest.approx({"2": 4 / 2, "1": (8 + 2) / 2}, abs=1e-5)
    assert (summary["worst_shed_energy"], summary["outages_with_shedding"]) == (pytest.approx(12, abs=1e-5), 2)
    assert summary["cost"] == pytest.approx(24)


def test_runs_of_unknown_length_agree_until_the_shorter_ends():
    result = solve(random_site(1), "islanding", duration=[0.25, 2], starts=[0.25])
    short, long = result["run_storage_energy"].values
    periods = int(result["run_outage_end"][0] - result["run_first"][0])
    assert short[:periods] == pytest.approx(long[:periods])


def test_a_run_drops_no_load_that_it_could_serve():
    result = solve(two_priorities(generators={"G": STANDBY}), "islanding", duration=1, min_priority=2)
    assert result["run_load_shed"].sum("offset").values == pytest.approx(np.array([[0, 2], [0, 2]]))


@pytest.mark.parametrize(("duration", "expected"), [(1, 2), (2, 1), (4, None)])
def test_last_full_start(duration, expected):
    assert mgflow.summary(solve(standby([5] * 3), "islanding", duration=duration))["last_full_start"] == expected


def random_keys(seed, step):
    random = np.random.default_rng([seed, 1])
    options = {
        "foresight": True,
        "storage_mode": "locked",
        "min_priority": 2,
        "recovery": step,
        "redispatch_limit": 0.8,
        "forecast_error": {"load": 0.1, "renewables": 0.3},
    }
    keys = {key: value for key, value in options.items() if random.random() < 0.3}
    if seed % 3 == 0:
        keys |= {"shedding": "last_resort", "forecast_error": {"load": 0.6}, "starts": [0, 2 * step, 3 * step]}
    return keys | {"duration": [step, 3 * step] if seed % 4 == 0 else 2 * step}


def outcome(site, **keys):
    try:
        summary = mgflow.summary(solve(site, "islanding", **keys))
    except mgflow.Infeasible:
        return None
    return [summary["cost"], *summary["shed_by_priority"].values()]


@pytest.mark.parametrize("seed", range(9))
def test_the_algorithms_agree_and_cost_at_least_the_economic_plan(seed):
    site = random_site(seed, periods=6)
    keys = random_keys(seed, site["time"]["step"])
    expected = outcome(site, algorithm="integrated", **keys)
    assert expected[0] >= cost(site) - 1e-5
    for algorithm in ("benders", "auto"):
        assert outcome(site, algorithm=algorithm, **keys) == pytest.approx(expected, rel=1e-5, abs=1e-3)


def test_benders_records_a_rising_bound_and_a_vanishing_mismatch():
    result = solve(random_site(2), "islanding", duration=1, algorithm="benders")
    mismatch, bound = result["iteration_mismatch"].values, result["iteration_bound"].values
    assert mismatch.max() > 0 and mismatch[-1] == 0
    assert (np.diff(bound) >= 0).all()
    assert bound[-1] == pytest.approx(mgflow.summary(result)["cost"], rel=1e-5)


def test_the_papers_plan_sheds_when_the_outage_is_unannounced():
    result = solve(str(KHODAEI), "islanding", duration=1, foresight=True, storage_mode="locked")
    assert mgflow.summary(result)["cost"] == pytest.approx(11665.078, abs=0.01)
    stress = mgflow.summary(mgflow.stress(result, 1))
    assert (stress["storage_mode"], stress["audit"]["violations"]) == ("locked", [])
    assert max(stress["shed_energy"]) > 0.1
