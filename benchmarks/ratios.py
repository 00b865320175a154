"""Two ratios within one process: the chance method's cuts against fixed chords, and a stress test against its solve.

python benchmarks/ratios.py
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import mgflow
from mgflow import pipeline
from mgflow.inputs import prepare
from mgflow.methods import chance
from mgflow.solver.algorithms import optimise, start_clock

CASES = Path(__file__).resolve().parent / "cases"
REPEAT = 5


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    seconds = []
    for _ in range(REPEAT):
        started = time.process_time()
        outcome = work()
        seconds.append(time.process_time() - started)
    return median(seconds), outcome


def cuts_against_chords() -> None:
    study = mgflow.load_study(CASES / "chance.yaml")
    inputs = prepare(study)
    scenarios = pipeline.make_scenarios(inputs)

    def with_chords(options: str) -> float:
        problem = chance.formulate(inputs, scenarios, study)
        return float(optimise(problem.model, problem.objectives, start_clock(study.solver, options))[problem.plan.cost])

    fast, cost = timed(lambda: mgflow.summary(chance.solve(inputs, scenarios, study))["cost"])
    print(f"chance: cuts {fast:.2f} s, cost {cost:.3f} (target: at least 3 times as fast as 200 chords)")
    for options, name in (("auto", "the same"), ("integrated", "default")):
        slow, reference = timed(partial(with_chords, options))
        print(f"  chords on {name} HiGHS options: {slow:.2f} s, cost {reference:.3f}, ratio {slow / fast:.1f}")


def stress_against_solve(duration: float, **settings: Any) -> None:
    inputs = prepare(mgflow.load_study(CASES / "paper-1h.yaml", {"method.duration": duration, **settings}))
    solving, result = timed(lambda: pipeline.solve_case(inputs, pipeline.make_scenarios(inputs)))
    stressing, _ = timed(lambda: mgflow.stress(result, duration))
    print(f"{duration} h outages {settings or ''}: solve {solving:.2f} s, stress at 24 starts {stressing:.2f} s")
    print(f"  ratio {stressing / solving:.2f} (target: at most 1)")


if __name__ == "__main__":
    cuts_against_chords()
    stress_against_solve(1)
    stress_against_solve(4, **{"method.foresight": False, "method.storage_mode": "free"})
