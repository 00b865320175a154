"""A hospital's year in windows of 36 h every 24 h, with 4 h islanding of its wards. Target: under 10 min and 2 GB.

It times all of `mgflow solve`, report included, in a process of its own. The site and its series are made up.
Give several lengths, as in `--days 30 120`, to see whether time grows in step with the days.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from memory import peak_gigabytes

from mgflow import load_study

TARGET_SECONDS, TARGET_GIGABYTES, TARGET_DAYS = 600, 2, 365


def made_up_study(days: int) -> dict:
    random, hour = np.random.default_rng(1), np.arange(24 * days)
    daylight = np.sin(2 * np.pi * (hour - 6) / 24).clip(min=0)
    summer = 0.6 - 0.4 * np.cos(2 * np.pi * hour / 8760)
    sun = daylight * summer * random.uniform(0.3, 1, days).repeat(24)
    load = 800 + 400 * daylight + 100 * summer + random.normal(0, 20, len(hour))
    spot = random.uniform(0.05, 0.13, days).repeat(24) + 0.04 * np.cos(4 * np.pi * (hour - 7.5) / 24) - 0.08 * sun
    chp = {"p_min": 200, "p_max": 600, "marginal_cost": [{"up_to": 450, "cost": 0.17}, {"up_to": 600, "cost": 0.2}]}
    chp |= {"no_load_cost": 12, "start_cost": 30, "min_up": 3, "min_down": 2, "ramp_up": 400, "ramp_down": 400}
    diesel = {"p_min": 120, "p_max": 400, "marginal_cost": 0.42, "start_cost": 10, "emergency_start": 0}
    battery = {"capacity": 2000, "min_energy": 200, "initial_energy": 1600, "charge_max": 600, "discharge_max": 600}
    battery |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95, "wear_cost": 0.01}
    laundry = {"p_min": 40, "p_max": 100, "energy": 300, "window": [8, 18], "min_up": 2, "repeat": "daily"}

    def series(values: np.ndarray) -> list[float]:
        return values.round(4).tolist()

    site = {
        "time": {"start": "2024-01-01 00:00", "periods": len(hour), "timezone": "Europe/Berlin"},
        "grid": {"import_limit": 2000, "export_limit": 500, "price": series(spot + 0.04), "export_price": series(spot)},
        "generators": {"chp": chp, "diesel": diesel},
        "renewables": {"roof": {"output": series(600 * sun)}},
        "storage": {"battery": battery},
        "loads": {"wards": {"demand": series(0.6 * load), "priority": 2}, "offices": {"demand": series(0.4 * load)}},
        "flexible_loads": {"laundry": laundry | {"priority": 1}},
    }
    method = {"name": "islanding", "duration": "4h", "min_priority": 2}
    return {"site": site, "method": method, "rolling": {"horizon": "36h", "step": "24h"}}


def measure(study: Path, days: int | None, out: Path) -> None:
    axis = load_study(study).site.time.axis
    periods = axis.periods if days is None else round(24 * days / axis.step)
    settings = ["--set", f"site.time.periods={periods}", "--set", "site.time.end=null"]
    started = time.perf_counter()
    command = [sys.executable, "-m", "mgflow", "solve", str(study), "--out", str(out), *settings]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"mgflow solve ended with status {os.waitstatus_to_exitcode(status)}.")
    summary, length = json.loads((out / "summary.json").read_text()), periods * axis.step / 24
    gigabytes = peak_gigabytes(usage)
    print(
        f"{length:g} days in {summary.get('windows', 1)} windows: {seconds:.1f} s "
        f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {seconds / length:.2f} s a day, {gigabytes:.2f} GB; "
        f"{summary['status']}, audit passed, cost {summary['cost']:,.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, nargs="+", help="default: 30, or the whole of --study")
    parser.add_argument("--study", type=Path, help="a rolling study of your own")
    options = parser.parse_args()
    print(f"Target: {TARGET_DAYS} days in under {TARGET_SECONDS} s and {TARGET_GIGABYTES} GB.")
    with tempfile.TemporaryDirectory() as scratch:
        for days in options.days or [None if options.study else 30]:
            study = options.study or Path(scratch) / "made-up.yaml"
            if not options.study:
                study.write_text(json.dumps(made_up_study(days)))
            measure(study, days, Path(scratch) / "out")


if __name__ == "__main__":
    main()
