"""Curves, tanks and idle fuel, against values worked by hand."""

import numpy as np
import pytest
from real_sites import CURVE, random_real_site
from sites import cost, solve, town

import mgflow
from mgflow.audit import audit_stress
from mgflow.inputs.fuel_curves import fuel_curve
from mgflow.model import idling
from mgflow.spec.generators import Generator

STANDBY = {"p_max": 10, "fuel": "oil", "fuel_curve": CURVE, "emergency_only": True, "emergency_start": 0}


def hospital(demand, stock, units=1, **oil):
    generators = {f"d{number}": STANDBY for number in range(units)}
    return town(demand, fuels={"oil": {"unit": "gal", "stock": stock, **oil}}, generators=generators)


def stressed(result, duration, **options):
    figures = mgflow.summary(mgflow.stress(result, duration, **options))
    assert figures["audit"]["violations"] == []
    return figures


def burn(curve, power):
    return np.max([line.intercept + line.slope * np.asarray(power) for line in curve.lines], axis=0)


def test_a_curve_goes_on_beyond_its_points_but_never_under_0():
    curve = fuel_curve(Generator(p_max=12, fuel="oil", fuel_curve=[[4, 1], [8, 5], [10, 9]]))
    assert burn(curve, [0, 3, 4, 9, 12]) == pytest.approx([0, 0, 1, 7, 13])
    assert not curve.excess


@pytest.mark.parametrize("seed", range(8))
def test_a_curve_that_bends_down_gives_way_to_the_closest_convex_one_above_it(seed):
    power, fuel = np.arange(5) * 25.0, np.random.default_rng(seed).uniform(0.1, 9, 5).cumsum()
    curve = fuel_curve(Generator(p_max=100, fuel="oil", fuel_curve=np.column_stack([power, fuel]).tolist()))
    above = burn(curve, power) - fuel
    # No convex curve can be closer than a point lies above the chord between two others.
    bulge = max(
        fuel[b] - np.interp(b, [a, c], fuel[[a, c]]) for a in range(5) for b in range(a, 5) for c in range(b, 5)
    )
    assert above.min() > -1e-9
    assert [above.max(), curve.excess] == pytest.approx([bulge, bulge], abs=1e-6)


def test_only_the_unit_that_is_needed_burns_idle_fuel():
    assert cost(hospital([5, 5, 5], 4, units=2), "islanding", duration=2) == 15
    with pytest.raises(mgflow.Infeasible, match="the oil tank is 0.4 gal short.*Raise fuels.oil.stock to 4,"):
        solve(hospital([5, 5, 5], 3.6, units=2), "islanding", duration=2)


@pytest.mark.parametrize("algorithm", ["auto", "benders", "integrated"])
def test_the_plan_leaves_the_fuel_that_an_outage_needs(algorithm):
    site = hospital([10, 10, 10], 6) | {"generators": {"engine": STANDBY | {"emergency_only": False}}}
    keys = {"duration": 1, "starts": [2], "algorithm": algorithm}
    site["grid"]["price"] = [3, 2, 1]
    assert cost(site, "islanding", **keys) == pytest.approx(20)
    site["fuels"]["oil"]["full_at_outage"] = True
    assert cost(site, "islanding", **keys) == pytest.approx(0)


@pytest.mark.parametrize("binaries", [0, 60])
def test_a_tank_that_runs_out_serves_the_highest_priority(binaries, monkeypatch):
    monkeypatch.setattr(idling, "MOST_BINARIES", binaries)
    site = hospital([5] * 4, 8.4, full_at_outage=True)
    site["loads"]["town"]["priority"], site["loads"]["office"] = 2, {"demand": 5}
    result = solve(site, "islanding", duration=4, starts=[0], shedding="last_resort")
    assert mgflow.summary(result)["shed_by_priority"] == pytest.approx({"2": 0, "1": 18}, abs=1e-3)
    figures = stressed(result, 4)
    assert figures["shed_energy"] == pytest.approx([18, 3, 0, 0], abs=1e-3)
    assert figures["hours_survived"] == [2, 2, 2, 1]


def test_a_long_stress_test_lasts_as_long_as_the_tank():
    figures = stressed(solve(hospital([5] * 14, 11, units=2)), 7)
    assert figures["hours_survived"][:10] == [5] * 10
    assert all(10 - 1e-3 <= shed <= 10.1 for shed in figures["shed_energy"][:8])


def test_a_lost_unit_has_still_burnt_its_share():
    site, hours = hospital([10] * 3, 6), [True, True, False]
    engine = {"p_max": 10, "p_min": 10, "fuel": "oil", "fuel_curve": CURVE, "must_run": hours, "available": hours}
    site["generators"]["engine"] = engine
    assert stressed(solve(site), 1, without=["engine"])["hours_survived"] == [2, 1, 0]


def test_an_empty_tank_takes_over_no_load():
    battery = {"capacity": 5, "charge_max": 5, "discharge_max": 5, "initial_energy": 1}
    assert stressed(solve(hospital([5], 0) | {"storage": {"battery": battery}}), 1)["pickup_time"] is None
    assert stressed(solve(hospital([5], 2)), 1)["pickup_time"] == 0


@pytest.mark.parametrize(
    ("stock", "shed", "hours", "is_dark"),
    [(7, [20, 10, 0, 0], [2, 2, 2, 1], False), (2, [40, 30, 20, 10], [0] * 4, True)],
)
def test_a_committed_unit_stops_when_its_tank_is_empty(stock, shed, hours, is_dark):
    site = hospital([10] * 4, stock, full_at_outage=True)
    site["generators"] = {"engine": {"p_max": 10, "p_min": 10, "ramp_down": 1, "fuel": "oil", "fuel_curve": CURVE}}
    result = solve(site)
    figures = stressed(result, 4, response_time="1min")
    assert figures["shed_energy"] == pytest.approx(shed, abs=1e-3)
    assert (figures["hours_survived"], figures["dark_start"]) == (hours, [is_dark] * 4)
    test = mgflow.stress(result, 4)
    test["run_generator_power"][0, 3], test["run_load_shed"][0, 3] = 10, 0
    assert "generator_max_output" in {violation.rule for violation in audit_stress(result, test)}


def test_reserve_must_last_on_the_tank():
    site = hospital([10], 1.5)
    site["generators"] = {"engine": {"p_max": 10, "fuel": "oil", "fuel_curve": CURVE, "marginal_cost": 9}}
    keys = {"psi": {1: 0.9}, "sustain": "10min"}  # an hour of idling burns 1, and 10 minutes at full load 0.5
    assert cost(site, "chance", **keys) == pytest.approx(10)
    site["fuels"]["oil"]["stock"] = 1.45
    with pytest.raises(mgflow.Infeasible):
        solve(site, "chance", **keys)


def test_an_outage_s_fuel_is_part_of_the_expected_cost():
    site = hospital([5, 5], 99, units=2, price=2)
    site["loads"]["town"]["value_of_lost_load"] = 50
    outages = [{"start": 1, "duration": 1, "probability": 0.5}]
    result = solve(site, "stochastic", scenarios=[{"probability": 1}], outages=outages)
    assert mgflow.summary(result)["expected_cost"] == pytest.approx(5 + (5 + 2 * 2) / 2)


def test_a_store_under_its_floor_loses_nothing_until_it_is_above():
    store = {"capacity": 50, "charge_max": 30, "discharge_max": 30, "min_energy": 20, "initial_energy": 10}
    result = solve(town([0, 0, 0, 5], [9, 1, 9, 99], storage={"store": store | {"self_discharge": 0.5}}))
    assert result["storage_energy"].values[:, 0] == pytest.approx([10, 40, 30, 20])


def test_a_store_under_its_reserve_gives_nothing_until_it_is_above():
    store = {"capacity": 50, "charge_max": 8, "discharge_max": 30, "initial_energy": 10, "reserve_energy": 15}
    result = solve(town([5, 0, 5], [9, 1, 9], storage={"store": store}))
    assert result["storage_energy"].values[:, 0] == pytest.approx([10, 18, 15])
    assert "under its reserve_energy" in mgflow.summary(result)["warnings"][0]


def test_a_start_above_the_ramp_is_not_screened_out():
    engine = {"p_max": 10, "ramp_up": 1, "start_power": 9, "marginal_cost": 1, "initial": {"running": False}}
    assert (
        cost({"time": {"periods": 2}, "loads": {"town": {"demand": [9, 10]}}, "generators": {"engine": engine}}) == 19
    )


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"emissions": {"limit": 15}}, "can emit is 20, which is 5 above the limit of 15. These are totals"),
        ({"spinning_reserve": [0, 5]}, "at hour 1 the spinning_reserve of 5 kW is 3 kW short"),
        (
            {
                "storage": {
                    "B": {
                        "capacity": 9,
                        "charge_max": 9,
                        "discharge_max": 9,
                        "initial_energy": 0,
                        "reserve_energy": [0, 5],
                    }
                }
            },
            "B ends the period from hour 1 1 kWh short of its reserve_energy",
        ),
        (
            {"generators": {"G": {"p_max": 12, "emergency_only": True, "emergency_start": 0}}},
            "emergency_only keeps G off",
        ),
        (
            {"generators": {"G": {"p_max": 12, "start_power": 4, "initial": {"running": False}}}},
            "start_power holds G back",
        ),
    ],
)
def test_the_reason_names_the_key(keys, reason):
    site = {
        "time": {"periods": 2},
        "loads": {"town": {"demand": 10}},
        "generators": {"G": {"p_max": 12, "emissions": 1}},
    }
    with pytest.raises(mgflow.Infeasible, match=reason):
        solve(site | keys)


@pytest.mark.parametrize("seed", [0, 2])
def test_random_sites_pass_the_audit(seed):
    site = random_real_site(seed)
    step = site["time"]["step"]
    stressed(solve(site, "islanding", duration=3 * step, min_priority=2, response_time="20min"), 6 * step)
