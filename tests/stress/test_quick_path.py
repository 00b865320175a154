"""The rule and its bounds against the LP alone, on seeded small sites. All data is made up."""

from contextlib import contextmanager

import numpy as np
import pytest
from draws import draws
from sites import solve

import mgflow
from mgflow.island.site import Island
from mgflow.model import idling
from mgflow.stress import bench, bounds, outcome, survival, trunk

FIGURES = ("hours_survived", "shed_energy", "surplus_energy", "shed_with_endless_fuel")


def small_site(seed, periods=6):
    """A site that often sheds, and the options of a test. Each key is there in some of them."""
    random = np.random.default_rng(seed)
    step = float(random.choice([0.5, 1, 2]))
    number, series, some = draws(random, periods, share=0.4)

    def store():
        keys = {"capacity": 80 * step, "charge_max": number(10, 50), "discharge_max": number(20, 70)}
        keys |= some(0.7, charge_efficiency=number(0.8, 1), discharge_efficiency=number(0.8, 1))
        keys |= some(0.2, min_energy=15 * step, self_discharge=0.05, available=(random.random(periods) < 0.8).tolist())
        return keys | {"initial_energy": number(10, 80) * step, "final_energy": 0}

    def fuel():
        curves = [0.25, [[0, 0], [20, 4], [60, 18]], [[10, 4], [30, 8], [60, 17]]]
        return {"fuel": "oil", "fuel_curve": curves[random.integers(3)]} if random.random() < 0.6 else {}

    engine = {"p_max": number(30, 60), "marginal_cost": number(0, 1), **fuel(), **some(0.15, energy_limit=90 * step)}
    engine |= some(0.5, p_min=number(5, 28), ramp_up=number(8, 30) / step, ramp_down=number(8, 30) / step)
    engine |= some(0.3, emergency_start=0.3 * step, initial={"running": True, "power": 29})
    standby = {"p_max": number(20, 60), "emergency_only": True, **fuel(), **some(0.15, energy_limit=70 * step)}
    standby["emergency_start"] = float(random.choice([0, 0, 0.1, 1.5])) * step
    pump = {"p_max": 20, "energy": 35 * step, **some(p_min=8, priority=2)}
    site = {
        "time": {"periods": periods, "step": step},
        "grid": {"import_limit": 400, "export_limit": 50, "price": series(0, 2)},
        "fuels": {"oil": {"stock": number(25, 70) * step, "price": 0.1, **some(0.5, full_at_outage=True)}},
        "generators": some(0.65, engine=engine, diesel=standby),
        "renewables": some(0.7, roof={"output": series(0, 70), **some(0.2, curtailable=False)}),
        "storage": some(0.7, battery=store()) | some(0.25, flywheel=store()),
        "loads": {"ward": {"demand": series(15, 75), "priority": 2}, **some(0.6, office={"demand": series(0, 40)})},
        "flexible_loads": some(0.2, pump=pump),
    }
    site["grid"] |= some(0.15, available=(random.random(periods) < 0.7).tolist())
    options = some(0.4, min_priority=2, wrap=True) | some(0.2, response_time=0.2 * step, load_error=0.1)
    options |= some(0.15, storage_mode="locked") | some(0.25, one_fails=[*site["generators"], *site["storage"]][:1])
    return site, options | {"duration": step * int(random.integers(2, 6))}


@contextmanager
def patched(*changes):
    with pytest.MonkeyPatch.context() as patch:
        for change in changes:
            patch.setattr(*change)
        yield


def figures(result, options, *changes):
    """The summary, and the periods that went to the solver."""
    solved, solve_batch = [], bench.Bench._solve_batch

    def counting(self, starts, lengths, *more):
        solved.append(lengths.sum())
        return solve_batch(self, starts, lengths, *more)

    with patched((bench.Bench, "_solve_batch", counting), (idling, "MOST_BINARIES", 10_000), *changes):
        found = mgflow.summary(mgflow.stress(result, **options))
    assert not found["audit"]["violations"], found["audit"]["violations"]
    return found, sum(solved)


LP_ALONE = (
    (Island, "can_be_played", False),
    (bounds.Bounds, "first_failure", lambda self, start, length, *_, **__: length + 1),
    (bounds.Bounds, "least_burn", lambda self, start, *_, **__: 0.0 * start),
)
# Small sites then keep orders and a trunk, as years do.
COMPACT = (outcome, "STORED_WHOLE", 0), (survival, "TRUNK_FROM_PERIODS", 0), (trunk, "STRETCH", 4)


def compare(seed):
    site, options = small_site(seed)
    try:
        result = solve(site, gap=1e-2, shedding="last_resort" if "available" in site["grid"] else "forbid")
    except mgflow.Infeasible:
        return 0, 0
    (quick, few), (slow, many) = figures(result, options, *COMPACT), figures(result, options, *LP_ALONE)
    for key in FIGURES:
        assert quick[key] == pytest.approx(slow[key], abs=2e-3), (seed, key)
    for priority, shed in slow["shed_by_priority"].items():
        assert quick["shed_by_priority"][priority] == pytest.approx(shed, abs=2e-3), (seed, priority)
    assert quick["fuel_needed"] == pytest.approx(slow["fuel_needed"], abs=2e-3), seed
    assert quick["hours_survived_bound"] == quick["hours_survived"]
    return few, many


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 48), marks=pytest.mark.slow)])
def test_the_quick_path_and_the_lp_agree(seeds):
    few, many = np.sum([compare(seed) for seed in seeds], axis=0)
    assert few < many / 2
