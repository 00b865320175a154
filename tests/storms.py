"""Sites for the survivability tests, and ways to work out their rates that share no code with the method.

All of their data is made up.
"""

from functools import cache
from itertools import product

import numpy as np
from draws import draws
from sites import solve

import mgflow

RATES = ("survivability_economic", "survivability", "survivability_foresight")


def island(demand, step=1, **sections):
    return {"time": {"periods": len(demand), "step": step}, "loads": {"town": {"demand": demand}}, **sections}


def inverters(*pairs, **keys):
    """One for each (output, failure_probability)."""
    return {f"roof{i}": {"output": output, "failure_probability": p, **keys} for i, (output, p) in enumerate(pairs)}


def survive(site, **keys):
    return solve(site, "survivability", **keys)


def rates(result):
    return [mgflow.summary(result)[name] for name in RATES]


def random_storm(seed, periods=5):
    """A tight site that draws on every key of the method."""
    random = np.random.default_rng(seed)
    step = float(random.choice([0.5, 1, 2]))
    number, series, some = draws(random, periods, share=0.4)

    def generator():
        limits = some(p_min=number(2, 8), ramp_up=number(4, 15) / step, ramp_down=number(4, 15) / step)
        limits |= some(energy_limit=number(4, 16) * periods * step, initial={"running": False})
        limits |= some(0.15, min_up=2 * step, min_down=2 * step, available=(random.random(periods) < 0.8).tolist())
        risks = some(0.3, failure_probability=number(0, 0.1), start_failure_probability=number(0, 0.2))
        return {"p_max": number(15, 25), "marginal_cost": number(0.1, 0.3), **limits, **risks}

    def store():
        keys = some(charge_efficiency=0.9, discharge_efficiency=0.85, min_energy=2 * step, failure_probability=0.05)
        power = {"charge_max": number(5, 15), "discharge_max": number(5, 20)}
        return {"capacity": 30 * step, "initial_energy": number(2, 30) * step, **power, **keys}

    def inverter():
        keys = some(0.3, idle_failure_probability=number(0, 0.1), curtailable=False)
        return {"output": [max(x, 0) for x in series(-3, 25)], "failure_probability": series(0.02, 0.3), **keys}

    generators, storage = (
        some(0.7, engine=generator(), diesel=generator()),
        some(0.5, battery=store(), flywheel=store()),
    )
    renewables = {f"roof{i}": inverter() for i in range(int(random.integers(2, 5)))}
    supply = sum(np.array(unit["output"]) for unit in renewables.values()) + 15 * len(generators) + 6 * len(storage)
    demand = (supply * random.uniform(0.3, 0.9, periods)).round(2).tolist()
    return island(demand, step, generators=generators, storage=storage, renewables=renewables)


def exact_rates(demand, output, in_use, idle):
    """Economic, best followable and foresight rates of inverters alone, by going through every case.

    Arguments are (period, inverter) arrays, with probabilities for one period.
    """
    periods, count = output.shape
    subsets = [np.array(flags) for flags in product([False, True], repeat=count)]

    def choices(t, intact):
        usable = np.array(intact) & (output[t] > 0)
        return [on for on in subsets if (on <= usable).all() and output[t] @ on >= demand[t]]

    @cache
    def value(t, intact, rests):
        if t == periods:
            return 1.0
        options = choices(t, intact)
        best = 0.0
        for on in options if rests else options[-1:]:
            chance = np.where(on, in_use[t], idle[t])
            outcomes = ((np.where(fails, chance, 1 - chance).prod(), tuple(intact & ~fails)) for fails in subsets)
            best = max(best, sum(p * value(t + 1, left, rests) for p, left in outcomes if p))
        return best

    @cache
    def foreseen(t, reachable):
        """`reachable` holds every set of intact inverters that some choice so far could have led to."""
        if not reachable or t == periods:
            return float(bool(reachable))
        low, high, total = np.minimum(in_use[t], idle[t]), np.maximum(in_use[t], idle[t]), 0.0
        options = [(np.array(intact), on) for intact in reachable for on in choices(t, intact)]
        for bands in product(range(3), repeat=count):
            chance = np.choose(bands, [low, high - low, 1 - high]).prod()
            if chance:
                level = np.choose(bands, [0, low, high])
                after = {tuple(intact & (level >= np.where(on, in_use[t], idle[t]))) for intact, on in options}
                total += chance * foreseen(t + 1, frozenset(after))
        return total

    whole = (True,) * count
    return [value(0, whole, False), value(0, whole, True), foreseen(0, frozenset([whole]))]
