"""The stochastic method at its paper's size, and with ten times the scenarios.

Target: 27 scenarios by 7 outage lengths, 24 hours and 5 generators, to a gap of 0.1 % in under 60 s and 2 GB.
Each measure is one process, from reading the study to the audited result, without the evaluation on fresh samples.
Name measures to run only those: `python benchmarks/stochastic.py paper integrated`.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from memory import peak_gigabytes

import mgflow
from mgflow import pipeline
from mgflow.errors import OutOfTime
from mgflow.inputs import prepare
from mgflow.spec import expand_cases

STUDY = Path(__file__).parents[1] / "config/studies/optional/vahedipour-frontier.yaml"
TARGET_SECONDS, TARGET_GIGABYTES = 60, 2
GROUPS, UNITS = [f"group{number}" for number in range(1, 9)], ["MT1", "MT2", "FC1", "FC2", "GE"]

# Made up: what the paper's site lacks, and what ties the periods of a real one together.
LIMITS = {"min_up": 3, "min_down": 2, "ramp_up": 60, "ramp_down": 60, "no_load_cost": 8, "start_cost": 15}
BATTERY = {"capacity": 400, "charge_max": 80, "discharge_max": 80, "initial_energy": 200, "wear_cost": 0.02}
BATTERY |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95, "reserve_cost": 0.02}
HARDER = {
    **{f"site.generators.{unit}.{key}": value for unit in UNITS for key, value in LIMITS.items()},
    **{f"site.generators.{unit}.emergency_start": None for unit in UNITS},
    **{f"site.loads.{group}.value_of_lost_load": 8 for group in GROUPS},
    "site.storage.battery": BATTERY,
}
MEASURES = {
    "paper": {},
    "ten-times": {"method.scenarios.keep": 270},
    "harder": HARDER,
    "integrated": {"method.algorithm": "integrated"},
}
BY_DEFAULT = ("paper", "ten-times")


def measure(name: str) -> str:
    """The paper's fourth case, with outages and demand response, at a risk weight of 1."""
    started = time.perf_counter()
    cases = expand_cases(mgflow.load_study(STUDY))
    case = next(c for c in cases if c.variant == "4-resilient-response" and c.values["method.risk_weight"] == 1)
    inputs = prepare(case.study.with_overrides({"solver.gap": 1e-3, **MEASURES[name]}))
    try:
        found = mgflow.summary(pipeline.solve_case(inputs, pipeline.make_scenarios(inputs)))
    except OutOfTime:
        return f"{name}: no schedule within the time limit"
    seconds, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF)
    gigabytes = peak_gigabytes(usage)
    gap = "unknown" if found["gap"] is None else f"{100 * found['gap']:.3f} %"
    return (
        f"{name}: {found['scenarios']} scenarios, {found['algorithm']}, {found['status']}, gap {gap}, objective "
        f"{found['objective']:.1f}, audit {'passed' if found['audit']['passed'] else 'FAILED'}, "
        f"{found['iterations']} rounds, {seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU), "
        f"{gigabytes:.2f} GB"
    )


if __name__ == "__main__":
    names = sys.argv[1:] or BY_DEFAULT
    if unknown := set(names) - MEASURES.keys():
        sys.exit(f"There is no measure {', '.join(sorted(unknown))}. Choose from {', '.join(MEASURES)}.")
    print(f"Target for `paper`: gap 0.1 % in under {TARGET_SECONDS} s and {TARGET_GIGABYTES} GB", flush=True)
    # A fresh process for each, so that the peak memory is its own.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for line in pool.map(measure, names):
            print(line, flush=True)
