"""A day on the 33-bus feeder, with an unannounced outage of 4 h at every start. Target: under 60 s and 2 GB.

The lines and peak loads are Baran and Wu's. Line limits, load shapes, prices and all units are made up.
Each variant runs `mgflow solve` in a process of its own, so the time includes start-up, audit and evaluation.
"""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from memory import peak_gigabytes

TARGET_SECONDS, TARGET_GIGABYTES = 60, 2
SHAPE = [56, 52, 50, 50, 52, 58, 68, 78, 85, 88, 90, 91, 90, 88, 87, 88, 93, 98, 100, 98, 92, 83, 72, 62]
PRICE = [6, 5, 5, 5, 5, 6, 8, 11, 12, 11, 10, 9, 9, 9, 9, 10, 13, 17, 19, 16, 12, 10, 8, 7]
TIES = [(20, 7, 2.0), (8, 14, 2.0), (11, 21, 2.0), (17, 32, 0.5), (24, 28, 0.5)]
GENERATORS = {  # bus, p_max, marginal cost
    "turbine": (1, 1600, 0.13),
    "engine_a": (7, 1000, 0.15),
    "engine_b": (24, 900, 0.16),
    "engine_c": (29, 1000, 0.18),
    "diesel": (13, 600, 0.27),
}
VARIANTS = {
    "radial": ({}, False),
    "radial, shedding as a last resort": ({"shedding": "last_resort"}, False),
    "meshed (ties closed)": ({}, True),
}


def feeder_site(meshed: bool) -> dict:
    text = Path(__file__).with_name("feeder33.csv").read_text()
    rows = list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
    lines, loads = {}, {}
    for row in rows:
        bus, kw, kvar = int(row["to"]), float(row["kw"]), float(row["kvar"])
        impedance = {key: float(row[key]) for key in ("resistance", "reactance")}
        lines[f"to {bus}"] = {"from": row["from"], "to": bus, **impedance, "limit": 4000 if bus <= 5 else 1200}
        demand = [kw * share / 100 for share in SHAPE]
        factor = kw / math.hypot(kw, kvar)
        loads[f"load {bus}"] = {"bus": bus, "demand": demand, "power_factor": factor, "priority": 1 + bus % 2}
    for start, end, ohms in TIES * meshed:
        lines[f"tie {start}-{end}"] = {"from": start, "to": end, "resistance": ohms, "reactance": ohms, "limit": 600}
    commitment = {"min_up": 3, "min_down": 2, "start_cost": 40}
    generators = {
        name: {"bus": bus, "p_max": size, "p_min": 0.25 * size, "marginal_cost": cost, "no_load_cost": 0.02 * size}
        | commitment
        | {"ramp_up": 0.7 * size, "ramp_down": 0.7 * size}
        for name, (bus, size, cost) in GENERATORS.items()
    }
    sun = [max(math.sin(math.pi * (hour - 5.5) / 13), 0) for hour in range(24)]
    battery = {"capacity": 1600, "charge_max": 400, "discharge_max": 400, "initial_energy": 1000}
    battery |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    return {
        "time": {"periods": 24},
        "grid": {"bus": 0, "import_limit": 5000, "export_limit": 1000, "price": [cents / 100 for cents in PRICE]},
        "generators": generators,
        "renewables": {f"solar {bus}": {"bus": bus, "output": [400 * share for share in sun]} for bus in (16, 21, 31)},
        "storage": {f"battery {bus}": {"bus": bus, **battery} for bus in (17, 32)},
        "loads": loads,
        "network": {"voltage_kv": 12.66, "voltage_limits": [0.95, 1.05], "lines": lines},
    }


def measure(study: dict, folder: Path) -> tuple[float, float, float, dict]:
    """Seconds, CPU seconds, peak gigabytes and the summary."""
    (folder / "study.yaml").write_text(json.dumps(study))
    command = [sys.executable, "-m", "mgflow", "solve", str(folder / "study.yaml"), "--out", str(folder / "out")]
    started = time.perf_counter()
    process = subprocess.Popen([*command, "--schedule-only"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    messages = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(messages)
    gigabytes = peak_gigabytes(usage)
    summary = json.loads((folder / "out" / "summary.json").read_text())
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, gigabytes, summary


def main() -> None:
    print(f"Target: under {TARGET_SECONDS} s and {TARGET_GIGABYTES} GB")
    for name, (keys, meshed) in VARIANTS.items():
        study = {"site": feeder_site(meshed), "method": {"name": "islanding", "duration": "4h", **keys}}
        with tempfile.TemporaryDirectory() as folder:
            seconds, cpu_seconds, gigabytes, summary = measure(study, Path(folder))
        is_met = seconds < TARGET_SECONDS and gigabytes < TARGET_GIGABYTES and summary["status"] == "optimal"
        print(
            f"{name}: {seconds:.1f} s ({cpu_seconds:.1f} s of CPU), {gigabytes:.2f} GB, "
            f"{'met' if is_met else 'MISSED'}; {summary['status']}, "
            f"cost {summary['cost']:.2f}, lowest voltage {summary['lowest_voltage']:.4f}, "
            f"fullest line {summary['highest_line_loading']:.0%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
