"""Small sites for tests. All of their data is made up."""

import numpy as np
from draws import draws

import mgflow
from mgflow import pipeline
from mgflow.inputs import prepare


def solve(site, method="economic", gap=1e-7, **keys):
    """The audited result of a site, without the evaluation step. `keys` are the method's."""
    study = mgflow.parse_study({"site": site, "method": {"name": method, **keys}, "solver": {"gap": gap}})
    inputs = prepare(study)
    result = pipeline.solve_case(inputs, pipeline.make_scenarios(inputs))
    violations = mgflow.summary(result)["audit"]["violations"]
    assert not violations, violations
    return result


def cost(site, method="economic", **keys):
    return mgflow.summary(solve(site, method, **keys))["cost"]


def town(demand, price=1, **sections):
    """One load on a roomy grid."""
    grid = {"import_limit": 1000, "price": price}
    return {"time": {"periods": len(demand)}, "grid": grid, "loads": {"town": {"demand": demand}}, **sections}


def random_site(seed, periods=8):
    """A site that draws on most keys, and can nearly always island."""
    random = np.random.default_rng(seed)
    step = float(random.choice([0.25, 0.5, 1]))
    number, series, some = draws(random, periods, digits=3)

    def hours(most_periods):
        return step * int(random.integers(1, most_periods + 1))

    def generator(**keys):
        cheapest = number(0.1, 0.3)
        blocks = [{"up_to": 100, "cost": cheapest}, {"up_to": 220, "cost": cheapest + 0.1}]
        limits = some(min_up=hours(3), min_down=hours(3), ramp_up=number(120, 200) / step, ramp_down=150 / step)
        costs = some(no_load_cost=number(1, 8), start_cost=number(2, 15), stop_cost=number(0, 2))
        marginal_cost = blocks if random.random() < 0.5 else cheapest
        return {"p_max": 220, "p_min": number(10, 50), "marginal_cost": marginal_cost, **limits, **costs, **keys}

    price = series(-0.02, 0.4)
    tariff = some(
        export_price=[p + number(-0.05, 0.02) for p in price], demand_charge={"price": 0.1, "peak_so_far": 200}
    )
    battery = {"capacity": 400 * step, "charge_max": 100, "discharge_max": 120, "initial_energy": 250 * step}
    battery |= some(min_energy=40 * step, charge_min=10, discharge_min=15, min_charge_time=hours(3), wear_cost=0.01)
    battery |= some(charge_efficiency=0.95, discharge_efficiency=0.9, min_discharge_time=hours(2))
    pump = {"p_max": 40, "energy": 90 * step, "window": [step, (periods - 2) * step], "priority": 1}
    return {
        "time": {"periods": periods, "step": step},
        "grid": {"import_limit": 500, "export_limit": 120, "price": price, **tariff},
        "generators": {
            "engine": generator(**some(initial={"running": True, "since": step, "power": 110})),
            "turbine": generator(),
            "diesel": generator(
                initial={"running": False},
                **some(emergency_start=float(random.choice([0, 0.2, 1])) * step, energy_limit=500 * step),
            ),
        },
        "renewables": {"roof": {"output": series(0, 80), **some(curtailable=False)}},
        "storage": {"battery": battery},
        "loads": {"ward": {"demand": series(120, 220), "priority": 2}, "office": {"demand": series(50, 130)}},
        "flexible_loads": {"pump": pump | some(p_min=15, min_up=hours(2), shift_penalty=4)},
    }
