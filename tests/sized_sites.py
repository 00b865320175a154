"""Small studies that choose sizes. All of their data is made up."""

import numpy as np
from draws import draws

import mgflow
from mgflow import pipeline
from mgflow.inputs import prepare
from mgflow.results.capital import design_costs
from mgflow.spec.resizing import resized_site


def offer(cost, hours=4, **keys):
    """One unit of the size costs `cost` over a horizon of so many hours."""
    return {"price": cost * 8760 / hours, "life": 1, **keys}


def design(study):
    """The audited result, without the evaluation step."""
    inputs = prepare(mgflow.parse_study(study))
    result = pipeline.solve_case(inputs, pipeline.make_scenarios(inputs))
    assert mgflow.summary(result)["audit"]["violations"] == []
    return result


def total_cost_at(study, sizes):
    """Of the site at these sizes as a study without `sizing` finds it, or infinite."""
    parsed = mgflow.parse_study(study)
    plain = {"site": resized_site(parsed.site, sizes), "method": study["method"]}
    try:
        return design_costs(design(plain), parsed.sizing, sizes)["total_cost"]
    except mgflow.Infeasible:
        return np.inf


def random_sizing(seed, periods=6, is_lumpy=False):
    """`is_lumpy` adds minimum powers and start costs."""
    random = np.random.default_rng([seed, 3])
    number, series, some = draws(random, periods, share=0.4)

    battery = {"capacity": 4, "charge_max": 2, "discharge_max": 2, "initial_energy": number(2, 4)}
    battery |= some(initial_energy="cyclic", min_energy=0.4, charge_efficiency=0.9, discharge_efficiency=0.9)
    battery |= some(0.2, self_discharge=0.02, wear_cost=0.05, reserve_energy=1, max_cycles=1)
    diesel = {"p_max": 5, "fuel": "oil", "fuel_curve": [[0, number(0, 0.4)], [5, 1.8]]}
    diesel |= some(0.7, emergency_start=float(random.choice([0, 0.25]))) | some(0.3, ramp_up=3)
    diesel |= some(emergency_only=True) if "emergency_start" in diesel else {}
    diesel |= {"p_min": number(1, 3), "start_cost": number(0, 2), **some(min_up=2)} if is_lumpy else {}
    tariff = some(demand_charge={"price": number(50, 200)})
    tariff |= {"export_limit": 4, **some(export_price=0.1)} if random.random() < 0.4 else {}
    site = {
        "time": {"periods": periods},
        "grid": {"import_limit": 40, "price": series(0.2, 1.5), **tariff},
        "fuels": {"oil": {"price": number(1, 4), **some(0.5, full_at_outage=True), "stock": 5}},
        "generators": {"diesel": diesel},
        "renewables": {"roof": {"output": series(0, 2)}},
        "storage": {"battery": battery},
        "loads": {"ward": {"demand": series(4, 9), "priority": 2}, "office": {"demand": series(0, 4)}},
    }
    site["grid"] |= some(0.15, available=[period != 2 for period in range(periods)])
    method = {"name": "islanding", "duration": int(random.integers(1, 4))}
    method |= some(0.25, min_priority=2, forecast_error={"load": 0.1}, past_horizon="repeat", one_fails=["diesel"])
    method |= some(0.15, response_time="10min", storage_mode="locked")
    choose = {
        "storage.battery.capacity": offer(number(0.2, 1), periods),
        "storage.battery.power": offer(number(0.1, 0.6), periods),
        "renewables.roof.scale": offer(number(2, 7), periods, max=5),
        "generators.diesel.p_max": offer(number(0.3, 2), periods, **some(0.3, step=4)),
        "fuels.oil.stock": offer(number(0.05, 0.4), periods, **some(0.3, owned=2)),
    }
    return {
        "site": site,
        "method": method if random.random() < 0.85 else {"name": "economic"},
        "sizing": {"choose": choose},
    }


def sizes_near(study, sizes, count, seed):
    """Points of a grid around these sizes, from a few per cent away to far off."""
    random, offers = np.random.default_rng(seed), mgflow.parse_study(study).sizing.choose
    for _ in range(count):
        found = {}
        for key, size in sizes.items():
            size = size * random.choice([0.7, 0.95, 1, 1, 1, 1, 1.05, 1.5]) + random.choice([0, 0, 0, 0, 1])
            found[key] = float(np.clip(offers[key].stepped(size), offers[key].least, offers[key].most))
        yield found
