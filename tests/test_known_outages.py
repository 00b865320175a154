"""`grid.available`: outages that the plan knows of. The sites are made up, and the figures are worked by hand."""

import numpy as np
import pytest
from real_sites import CURVE, random_real_site
from sites import cost, solve, town
from windows import column, roll

import mgflow
from mgflow import report
from mgflow.results.schedule import schedule_columns
from mgflow.results.state import state_text

STORE = {"capacity": 20, "charge_max": 20, "discharge_max": 20, "initial_energy": 20, "final_energy": 0}
STANDBY = {"p_max": 20, "marginal_cost": 2, "emergency_only": True, "emergency_start": 0}
TANK = {"oil": {"stock": 6, "full_at_outage": True}}  # two hours at 10 kW
BURNER = {"standby": STANDBY | {"fuel": "oil", "fuel_curve": CURVE}}


def cut(pattern, **sections):
    """10 kW at 1 for each kWh, without the grid at each x."""
    site = town([10] * len(pattern), **sections)
    site["grid"]["available"] = [mark != "x" for mark in pattern]
    return site


def test_an_emergency_unit_carries_a_known_outage():
    result = solve(cut(".xx.", generators={"standby": STANDBY}))
    columns, figures = schedule_columns(result), mgflow.summary(result)
    assert (figures["cost"], figures["running_hours"], figures["generator_starts"]) == (
        pytest.approx(60),
        {"standby": 2},
        {"standby": 1},
    )
    assert [columns[name].tolist() for name in ("grid.available", "standby.on", "standby.power")] == [
        [1, 0, 0, 1],
        [0, 1, 1, 0],
        [0, 10, 10, 0],
    ]
    assert "The plan does without the grid from hour 1 to hour 3." in report.verdict(result)


def test_a_start_delay_is_bridged_once():
    site = cut(".xx.", generators={"standby": STANDBY | {"emergency_start": 1}})
    with pytest.raises(mgflow.Infeasible, match="at hour 1 the site, without its grid, is 10 kW short"):
        solve(site)
    assert column(solve(site, shedding="last_resort"), "load_shed") == [0, 10, 0, 0]


def test_a_delay_inside_a_period_needs_the_power_to_bridge_it():
    site = cut(".x", generators={"standby": STANDBY | {"emergency_start": "6min"}})
    with pytest.raises(mgflow.Infeasible):
        solve(site | {"storage": {"battery": STORE | {"discharge_max": 5}}})
    assert cost(site | {"storage": {"battery": STORE | {"initial_energy": 1, "charge_max": 0}}}) == pytest.approx(28)


@pytest.mark.parametrize("keys", [{"reserve_energy": 20}, {"max_cycles": 0}])
def test_a_store_is_freed_of_its_duties(keys):
    assert cost(cut(".xx", storage={"battery": STORE | keys})) == pytest.approx(10)


def test_neither_spinning_reserve_nor_the_emissions_limit_binds():
    site = cut("xx", generators={"standby": STANDBY | {"emissions": 1}}, spinning_reserve=99, emissions={"limit": 0})
    assert cost(site) == pytest.approx(40)


def test_a_tank_is_full_at_each_outage_and_not_filled_during_one():
    sections = {"generators": BURNER, "fuels": TANK}
    assert column(solve(cut("xx.xx", **sections)), "fuel_level") == [3, 0, 6, 3, 0]
    with pytest.raises(mgflow.Infeasible, match="oil"):
        solve(cut(".xxx", **sections))


@pytest.mark.parametrize(
    "algorithm", ["auto", *(pytest.param(name, marks=pytest.mark.slow) for name in ("integrated", "benders"))]
)
@pytest.mark.parametrize(("start", "survives"), [(0, True), (1, False), (4, False), (5, True)])
def test_an_adjoining_outage_shares_the_tank(algorithm, start, survives):
    site = cut("..xx..", generators=BURNER, fuels=TANK)
    keys = {"duration": 1, "starts": [start], "algorithm": algorithm}
    if survives:
        assert cost(site, "islanding", **keys) == pytest.approx(80)
    else:
        with pytest.raises(mgflow.Infeasible):
            solve(site, "islanding", **keys)


@pytest.mark.parametrize(("pattern", "is_doubted"), [(".xx", True), (".x.", False), ("..x", False), ("xx", False)])
def test_a_yes_is_doubted_where_the_grid_does_not_come_back(pattern, is_doubted):
    """The tank lasts two hours. Under `.xx`, an outage in the first hour makes three without the grid."""
    site = cut(pattern, fuels=TANK, generators=BURNER)
    plan = solve(site, "islanding", duration=1, starts=[0], recovery=1)
    assert ("runs on into a known one" in " ".join(report.verdict(plan))) == is_doubted
    said = report.stress_verdict(plan, mgflow.stress(plan, 1, response_time=0))
    assert ("An outage from hour 0 runs on into a known one" in " ".join(said)) == is_doubted


def test_a_stress_test_shares_the_delay_with_a_known_outage():
    plan = solve(cut(".x..", generators={"standby": STANDBY | {"emergency_start": 1}}), shedding="last_resort")
    figures = mgflow.summary(mgflow.stress(plan, 1))
    assert figures["audit"]["passed"]
    assert figures["shed_energy"] == pytest.approx([10, 10, 0, 10], abs=1e-3)


def test_windows_and_state_files_hand_on_the_age_and_the_tank(tmp_path):
    sections = {"generators": {"standby": BURNER["standby"] | {"emergency_start": 1}}, "fuels": TANK}
    whole = roll(cut("xxxx", **sections), 2, 1, shedding="last_resort")
    assert column(whole, "load_shed") == [10, 0, 0, 10]
    (tmp_path / "state.yaml").write_text(state_text(whole, 2))
    later = solve(cut("xx.xx", **sections, state=str(tmp_path / "state.yaml")), shedding="last_resort")
    assert column(later, "load_shed") == [0, 10, 0, 10, 0]


def test_loads_below_min_priority_are_dropped_only_without_the_grid():
    site = cut(".x", generators={"standby": STANDBY})
    site["loads"]["ward"] = {"demand": 5, "priority": 2}
    figures = mgflow.summary(solve(site, min_priority=2))
    assert (figures["cost"], figures["shed_energy"], figures["dropped_energy"]) == pytest.approx((25, 0, 10))


@pytest.mark.parametrize("method", [{"name": "chance", "psi": {1: 0.9}}, "stochastic", "survivability"])
def test_other_methods_refuse_it_by_name(method):
    site = cut(".x")
    site["loads"]["town"]["value_of_lost_load"] = 9
    with pytest.raises(mgflow.InputError, match="grid.available is not modelled by"):
        mgflow.parse_study({"site": site, "method": method})


def site_with_cuts(seed):
    site, random = random_real_site(seed), np.random.default_rng([seed, 2])
    site["grid"]["available"] = (random.random(8) > 0.3).tolist()
    site["generators"]["diesel"]["emergency_start"] = float(random.choice([0, 0.3, 1, 1.5])) * site["time"]["step"]
    return site


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_fast_algorithm_finds_the_plain_optimum(seed):
    def cost_by(algorithm):
        try:
            return cost(site_with_cuts(seed), "islanding", duration=2 * step, min_priority=2, algorithm=algorithm)
        except mgflow.Infeasible:
            return None

    step = site_with_cuts(seed)["time"]["step"]
    assert cost_by("auto") == pytest.approx(cost_by("integrated"), rel=1e-5)
