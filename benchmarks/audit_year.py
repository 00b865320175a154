"""Audit a year of hourly periods with a run for every start. Target: seconds.

The site is made up, and its schedule is written down by rule, so that no solver is needed.
"""

import sys
import time

import numpy as np
import xarray as xr

import mgflow
from mgflow import pipeline
from mgflow.audit import audit
from mgflow.diagnosis import screen
from mgflow.inputs import prepare
from mgflow.methods.islanding import outage_figures
from mgflow.results import with_summary
from mgflow.spec import stored_study

PERIODS, DURATION, RECOVERY, UNITS, TARGET_SECONDS = 8760, 4, 24, 4, 10


def year_of_inputs() -> xr.Dataset:
    demand = (50 + 20 * np.sin(np.arange(PERIODS) * np.pi / 12)).tolist()
    engine = {"p_max": 100, "ramp_up": 90, "energy_limit": 1e6, "emergency_start": 0}
    battery = {"capacity": 100, "charge_max": 50, "discharge_max": 50, "initial_energy": 50}
    pump = {"p_max": 1, "energy": 2, "window": ["10:00", "12:00"], "repeat": "daily"}
    site = {
        "time": {"periods": PERIODS, "start": "2026-01-01 00:00"},
        "grid": {"import_limit": 1000, "price": 1},
        "generators": {f"engine {unit}": engine for unit in range(UNITS)},
        "storage": {"battery": battery},
        "renewables": {"roof": {"output": 10}},
        "loads": {f"load {unit}": {"demand": demand} for unit in range(UNITS)},
        "flexible_loads": {f"pump {unit}": pump for unit in range(UNITS)},
    }
    method = {"name": "islanding", "duration": DURATION, "recovery": RECOVERY}
    return prepare(mgflow.parse_study({"site": site, "method": method}))


def result_by_rule(inputs: xr.Dataset, scenarios: xr.Dataset) -> xr.Dataset:
    """The grid carries the plan, and the engines share each outage."""
    hour = np.arange(PERIODS) % 24
    pumps = np.tile(((hour >= 10) & (hour < 12))[:, None], UNITS).astype(float)
    load, idle = inputs["load_demand"].values.sum(axis=1) + pumps.sum(axis=1), np.zeros((PERIODS, 1))
    plan = {
        "generator_power": ("generator", 0 * pumps),
        "renewable_power": ("renewable", idle),
        "storage_charge": ("storage", idle),
        "storage_discharge": ("storage", idle),
        "storage_energy": ("storage", idle + 50),
        "flexible_power": ("flexible_load", pumps),
    }
    states = {"generator_on": ("generator", 0 * pumps), "storage_mode": ("storage", idle)}
    states["flexible_on"] = ("flexible_load", pumps)
    offset = np.arange(DURATION + RECOVERY)
    period = np.minimum(np.arange(PERIODS)[:, None] + offset, PERIODS - 1)
    emergency = np.tile((load[period] * (offset < DURATION) / UNITS)[..., None], UNITS)
    runs = {name: (kind, values[period]) for name, (kind, values) in plan.items()}
    runs |= {"emergency_power": ("generator", emergency), "load_shed": ("load", 0 * emergency)}
    runs["flexible_shed"] = ("flexible_load", 0 * emergency)
    result = inputs.assign(scenarios.data_vars).assign(
        {name: (("time", kind), values) for name, (kind, values) in (plan | states).items()},
    )
    result = result.assign({f"run_{name}": (("run", "offset", kind), values) for name, (kind, values) in runs.items()})
    result = result.assign(
        grid_power=("time", load),
        run_grid_power=(("run", "offset"), load[period] * (offset >= DURATION)),
        storage_start_energy=inputs["storage_initial_energy"],
        task_opens=inputs["task_first"],
        task_closes=inputs["task_end"],
    )
    cost = float(load.sum())
    costs = {"cost": cost, "objective": cost, "cost_breakdown": {"grid_import": cost}}
    return with_summary(result, **costs, **outage_figures(result, stored_study(result)))


def main() -> int:
    inputs = year_of_inputs()
    scenarios = pipeline.make_scenarios(inputs)
    result = result_by_rule(inputs, scenarios)
    started = time.perf_counter()
    violations = audit(result)
    audited = time.perf_counter()
    screen(inputs, scenarios)
    screened = time.perf_counter()
    print(
        f"{result.sizes['run']:,} runs of {result.sizes['offset']} periods, {len(violations)} violations", *violations
    )
    print(f"audit:  {audited - started:.2f} s (target: under {TARGET_SECONDS} s)")
    print(f"screen: {screened - audited:.3f} s")
    return bool(violations)


if __name__ == "__main__":
    sys.exit(main())
