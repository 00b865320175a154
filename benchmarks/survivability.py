"""Survivability of 10 inverters over 12 hours, from the study to the audited result.

Targets: 10,000 samples take under 10 s and 1 GB, and ten times the samples take at most 12 times as long.
The sites are made up, around the generators of Zhao, Silva-Rodriguez and Li. Each run has a process of its own.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from memory import peak_gigabytes

SAMPLES, TARGET_SECONDS, TARGET_GIGABYTES, TARGET_GROWTH = 10_000, 10, 1, 12
STORM = [0.01] * 4 + [0.05] * 4 + [0.01] * 4
DEMAND = [380, 400, 430, 460, 480, 490, 490, 480, 470, 450, 420, 390]
GENERATORS = {"MT": (18, 180, 240), "FC": (12.7, 75, 280), "DG": (14, 80, 170)}


def site(kind: str) -> dict:
    generators = {
        name: {"p_min": p_min, "p_max": p_max, "ramp_up": ramp, "ramp_down": ramp}
        for name, (p_min, p_max, ramp) in GENERATORS.items()
    }
    outputs = [20] * 10 if kind == "equal inverters" else range(11, 31, 2)
    renewables = {f"inverter {n}": {"output": output, "failure_probability": STORM} for n, output in enumerate(outputs)}
    found = {"time": {"periods": 12}, "loads": {"town": {"demand": DEMAND}}}
    if kind == "storage, fuel, diesel failures":
        generators["DG"] |= {"energy_limit": 700, "failure_probability": 0.002, "start_failure_probability": 0.02}
        found["storage"] = {"battery": {"capacity": 100, "charge_max": 40, "discharge_max": 40, "initial_energy": 80}}
    return found | {"generators": generators, "renewables": renewables}


def measure(kind: str, samples: int) -> tuple[float, float, float, dict]:
    started = time.perf_counter()
    import mgflow

    study = mgflow.parse_study({"site": site(kind), "method": {"name": "survivability", "samples": samples}})
    summary = mgflow.summary(mgflow.solve(study))
    peak = peak_gigabytes(resource.getrusage(resource.RUSAGE_SELF))
    return time.perf_counter() - started, time.process_time(), peak, summary


def main() -> int:
    print(
        f"Targets: under {TARGET_SECONDS} s and {TARGET_GIGABYTES} GB; at most {TARGET_GROWTH} x for 10 x the samples"
    )
    print("Times include the imports.")
    is_met = True
    for kind in ("equal inverters", "unequal inverters", "storage, fuel, diesel failures"):
        runs = []
        for samples in (SAMPLES, 10 * SAMPLES):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds, processor, gigabytes, summary = pool.submit(measure, kind, samples).result()
            runs.append((seconds, gigabytes))
            is_met &= summary["audit"]["passed"]
            print(
                f"{kind}, {samples:,} samples: {seconds:.1f} s ({processor:.1f} s of CPU), {gigabytes:.2f} GB; "
                f"{summary['distinct_samples']:,} distinct, {summary['foresight_solved']} needed the solver, "
                f"{summary['foresight_undecided']} undecided; rate {summary['survivability']:.3f}, "
                f"with foresight {summary['survivability_foresight']:.3f}; audit passed: {summary['audit']['passed']}"
            )
        (seconds, gigabytes), growth = runs[0], runs[1][0] / runs[0][0]
        meets = seconds < TARGET_SECONDS and gigabytes < TARGET_GIGABYTES and growth <= TARGET_GROWTH
        print(f"{kind}: {growth:.1f} x as long; targets {'met' if meets else 'MISSED'}")
        is_met &= meets
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
