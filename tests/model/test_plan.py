"""Each rule of the plan, on a site small enough to work by hand."""

import copy

import pytest
from sites import cost, random_site, solve, town

import mgflow


def with_generator(demand, price, **keys):
    return town(demand, price, generators={"G": {"p_max": 10, "marginal_cost": 1, **keys}})


def with_battery(demand, price, **keys):
    battery = {"capacity": 10, "charge_max": 10, "discharge_max": 10, "initial_energy": 0}
    return town(demand, price, storage={"B": battery | keys})


def with_pump(price, **keys):
    return town([0] * len(price), price, flexible_loads={"pump": {"p_max": 2, "energy": 4, **keys}})


def with_grid(demand, **keys):
    return town(demand) | {"grid": {"import_limit": 100, **keys}}


OFF, ON = {"running": False}, {"running": True}
BLOCKS = [{"up_to": 4, "cost": 1}, {"up_to": 10, "cost": 3}]
HAND_WORKED = {
    "dear block left to the grid": (with_generator([10], 2, marginal_cost=BLOCKS), 4 * 1 + 6 * 2),
    "both blocks": (with_generator([10], 5, marginal_cost=BLOCKS), 4 * 1 + 6 * 3),
    "no start cost without initial": (with_generator([10], 5, start_cost=7, no_load_cost=2), 12),
    "start cost with initial": (with_generator([10], 5, start_cost=7, initial=OFF), 17),
    "stop cost": (with_generator([0], 5, p_min=1, stop_cost=3, initial=ON), 3),
    "min up from a start": (with_generator([10] * 3, [5, 0, 0], p_min=5, min_up=3, initial=OFF), 20),
    "min up owed from before": (with_generator([10] * 3, 0, p_min=5, min_up=3, initial=ON | {"since": 1}), 10),
    "min down owed from before": (with_generator([10] * 3, 5, min_down=3, initial=OFF | {"since": 1}), 110),
    "start at p_min above the ramp": (with_generator([10] * 3, 5, p_min=4, ramp_up=2, initial=OFF), 18 + 12 * 5),
    "ramp down before a stop": (with_generator([10, 0], 5, p_min=1, ramp_down=3), 3 + 7 * 5),
    "first ramp from initial power": (with_generator([10], 0, ramp_down=3, initial=ON | {"power": 10}), 7),
    "initial power below p_min": (with_generator([10], 5, p_min=6, ramp_up=5, initial=ON | {"power": 2}), 7 + 15),
    "fuel": (with_generator([10, 10], [5, 3], energy_limit=12), 12 + 8 * 3),
    "unavailable": (with_generator([10, 10], 5, available=[False, True]), 60),
    "must run": (with_generator([10, 10], 0, p_min=4, must_run=[False, True]), 4),
    "a huge p_max leaks nothing": (with_generator([1], 5, p_max=1e9, no_load_cost=9), 5),
    "losses both ways": (with_battery([0, 4], [1, 9], charge_efficiency=0.8, discharge_efficiency=0.5), 10),
    "wear in and out": (with_battery([0, 4], [1, 9], wear_cost=0.5), 4 + 4),
    "final energy": (with_battery([0, 0], [2, 1], final_energy=3), 3),
    "cyclic start": (with_battery([4, 0], [9, 1], initial_energy="cyclic"), 4),
    "a mode holds": (with_battery([0, 0, 4], [1, 5, 9], charge_min=1, min_charge_time=2), 3 + 5),
    "no burning at a negative price": (
        with_battery([2, 2], [-1, 1], charge_efficiency=0.8, initial_energy=10, final_energy=0),
        -2,
    ),
    "window": (with_pump([1, 2, 3, 4], window=[1, 4]), 10),
    "flexible min up": (with_pump([1, 9, 1, 5], p_min=2, min_up=2), 12),
    "widening pays for unused hours": (with_pump([1, 50, 9, 9], window=[2, 4], shift_penalty=3), 2 + 18 + 6),
    "widening with a minimum power": (with_pump([9, 9, 50, 1], p_min=1, window=[0, 2], shift_penalty=3), 26),
    "never import and export at once": (with_grid([2, 2], price=[1, 3], export_limit=10, export_price=2), 8),
    "demand charge": (with_grid([2, 6], price=1, demand_charge={"price": 10, "peak_so_far": 5}), 18),
    "nothing to decide": ({"time": {"periods": 2}, "loads": {"idle": {"demand": 0}}}, 0),
}


@pytest.mark.parametrize("name", HAND_WORKED)
def test_cost_is_the_hand_worked_one(name):
    site, expected = HAND_WORKED[name]
    assert cost(site) == pytest.approx(expected, abs=1e-6)


def test_exports_are_income_in_the_breakdown():
    site = with_grid([2, 2], price=[0.5, 9], export_limit=5, export_price=[0, 4])
    site["generators"] = {"G": {"p_max": 10, "marginal_cost": 1}}
    parts = mgflow.summary(solve(site))["cost_breakdown"]
    assert (parts["grid_import"], parts["grid_export"], parts["generation"]) == pytest.approx((1, -20, 7))


AMOUNTS = {"p_max", "p_min", "up_to", "ramp_up", "ramp_down", "power", "energy_limit", "output", "demand", "energy"}
AMOUNTS |= {"capacity", "charge_max", "discharge_max", "charge_min", "discharge_min", "initial_energy", "min_energy"}
AMOUNTS |= {"import_limit", "export_limit", "peak_so_far"}
PRICES = {"price", "export_price", "marginal_cost", "cost", "wear_cost"}


def in_megawatts(value, key=None):
    if isinstance(value, dict):
        return {name: in_megawatts(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [in_megawatts(part, key) for part in value]
    return value / 1000 if key in AMOUNTS else value * 1000 if key in PRICES else copy.copy(value)


@pytest.mark.parametrize("seed", range(3))
def test_kilowatts_and_megawatts_cost_the_same(seed):
    site = random_site(seed)
    expected = cost(site, "islanding", duration=1)
    assert cost(in_megawatts(site) | {"power_unit": "MW"}, "islanding", duration=1) == pytest.approx(expected, rel=1e-6)
