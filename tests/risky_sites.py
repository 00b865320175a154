"""Small sites and scenarios for the stochastic method. All of their data is made up."""

import numpy as np
from sites import random_site, solve, town

import mgflow


def shop(demand, price=1, value=10, grid=None, load=None, **sections):
    """One load with a value of lost load, on a roomy grid."""
    site = town(demand, price, **sections)
    site["grid"] |= grid or {}
    site["loads"]["town"] |= {"value_of_lost_load": value, **(load or {})}
    return site


def demands(*pairs):
    """Scenarios for the shop, from pairs of a probability and a demand."""
    return [{"probability": probability, "set": {"loads.town.demand": demand}} for probability, demand in pairs]


def figures(site, **keys):
    return mgflow.summary(solve(site, "stochastic", **keys))


def risky_site(seed, periods=6):
    """A random site in which every reserve has a price, and the keys of a method that uses them all."""
    site, random = random_site(seed, periods), np.random.default_rng(seed)
    step = site["time"]["step"]
    site["grid"].pop("export_price", None)
    site["grid"] |= {"forecast_std": 0.2, "reserve_cost": {"up": 0.02, "down": 0.01}}
    site["renewables"]["roof"]["forecast_std"] = 0.3
    for unit in (*site["generators"].values(), *site["storage"].values()):
        unit["reserve_cost"] = float(random.choice([0, 0.005, 0.03]))
    site["generators"]["diesel"]["standby_cost"] = 0.004
    site["loads"]["ward"] |= {"forecast_std": 0.15, "value_of_lost_load": 6, "retail_price": 0.1}
    site["loads"]["office"] |= {
        "value_of_lost_load": 0.8,
        "retail_price": 0.05,
        "demand_response": {"reserve_share": 0.2, "reserve_cost": 0.01},
    }
    site["flexible_loads"]["pump"] |= {"value_of_lost_load": 1, "energy": 60 * step}
    outages = [{"start": 2 * step, "duration": length * step, "probability": 0.1 / length} for length in (1, 3)]
    return site, {"scenarios": {"samples": 4, "keep": 4, "seed": seed}, "outages": outages}
