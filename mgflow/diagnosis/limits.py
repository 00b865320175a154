"""The limits that may be to blame, each with the change of the study that lifts it.

They are listed from the most specific to the most general: more import mends nearly any plan, and explains few.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mgflow.diagnosis.findings import FUEL, POWER, STORED_ENERGY
from mgflow.diagnosis.trials import Trial
from mgflow.spec.methods.islanding import ForecastError


@dataclass(frozen=True)
class Limit:
    """`lift` frees the units in a mask. `cause` and `remedy` have `{}` for their names."""

    kind: str | None  # the dimension of its units
    lift: Callable[[Trial, np.ndarray], Trial]
    cause: str
    remedy: str
    lack: str = POWER  # what the site runs short of under it
    is_of_network: bool = False


def _set(trial: Trial, units: np.ndarray, **values: float) -> Trial:
    inputs = trial.inputs
    return trial.with_inputs(**{name: np.where(units, value, inputs[name].values) for name, value in values.items()})


def _key(kind: str, key: str, lifted: float, cause: str, remedy: str, lack: str = POWER) -> Limit:
    variable = f"{kind.removesuffix('_load')}_{key}"
    return Limit(kind, lambda trial, units: _set(trial, units, **{variable: lifted}), cause, remedy, lack)


def _of_network(*limits: Limit) -> list[Limit]:
    return [replace(limit, is_of_network=True) for limit in limits]


def _ample_power(trial: Trial) -> float:
    """More than the site can take or give, yet of its size, so that the model stays well scaled."""
    inputs = trial.inputs
    series = sum(inputs[name].values.sum(axis=1).max() for name in ("load_demand", "renewable_output"))
    ratings = ("flexible_p_max", "generator_p_min", "storage_charge_max", "storage_discharge_max")
    return 4 * float(series + sum(inputs[name].values.sum() for name in ratings))


def _start_at_once(trial: Trial, units: np.ndarray) -> Trial:
    has_delay = np.isfinite(trial.inputs["generator_emergency_start"].values) & (trial.outages is not None)
    return _set(trial, units & has_delay, generator_emergency_start=0.0)


def _end_empty(trial: Trial, units: np.ndarray) -> Trial:
    initial, capacity = (trial.inputs[f"storage_{key}"].values for key in ("initial_energy", "capacity"))
    full = np.where(units & np.isnan(initial), capacity, initial)
    return _set(trial, units, storage_final_energy=0.0).with_inputs(storage_initial_energy=full)


def _enlarge_storage(trial: Trial, units: np.ndarray) -> Trial:
    """Room above and below, with the final energy as far from the initial one as it was."""
    inputs = trial.inputs
    rate = inputs["storage_charge_max"] + inputs["storage_discharge_max"] / inputs["storage_discharge_efficiency"]
    room = units * rate.values * inputs.sizes["time"] * inputs.attrs["step"]
    added = {"storage_capacity": 2 * room, "storage_initial_energy": room, "storage_final_energy": room}
    return trial.with_inputs(**{name: inputs[name].values + more for name, more in added.items()})


def _raise(trial: Trial, units: np.ndarray, name: str) -> Trial:
    return trial.with_inputs(**{name: trial.inputs[name].values + units * _ample_power(trial)})


def _raise_grid(trial: Trial, units: np.ndarray, name: str) -> Trial:
    return _raise(trial, units & trial.inputs["grid_connected"].values, name)


def _widen_reactive(trial: Trial, units: np.ndarray, kind: str) -> Trial:
    if "bus" not in trial.inputs.dims:
        return trial
    more, inputs = units * _ample_power(trial), trial.inputs
    lowest, highest = f"{kind}_q_min", f"{kind}_q_max"
    return trial.with_inputs(**{lowest: inputs[lowest].values - more, highest: inputs[highest].values + more})


def _open_windows(trial: Trial, units: np.ndarray) -> Trial:
    """Each occurrence may use all the time up to halfway to its neighbours."""
    inputs = trial.inputs
    load, earliest, latest = (inputs[f"task_{key}"].values for key in ("load", "earliest", "latest"))
    edges = {key: inputs[f"task_{key}"].values.copy() for key in ("earliest", "first", "end", "latest")}
    for unit in np.flatnonzero(units):
        tasks = np.flatnonzero(load == unit)
        tasks = tasks[np.argsort(earliest[tasks])]
        borders = np.r_[0, (latest[tasks[:-1]] + earliest[tasks[1:]]) // 2, inputs.sizes["time"]]
        edges["earliest"][tasks] = edges["first"][tasks] = borders[: len(tasks)]
        edges["latest"][tasks] = edges["end"][tasks] = borders[1 : len(tasks) + 1]
    return trial.with_inputs(**{f"task_{key}": periods for key, periods in edges.items()})


def _method_key(key: str, lifted: object, cause: str, remedy: str) -> Limit:
    def lift(trial: Trial, _: np.ndarray) -> Trial:
        return trial if trial.outages is None else trial.with_method(**{key: lifted})

    return Limit(None, lift, cause, remedy)


def _ease_pickup(trial: Trial, _: np.ndarray, key: str, lifted: float | None) -> Trial:
    is_asked = trial.outages is not None and trial.study.method.stress_defaults().get("response_time") is not None
    return trial.with_method(**{key: lifted}) if is_asked else trial


def _lower_floor(trial: Trial, units: np.ndarray) -> Trial:
    floor, start = (trial.inputs[f"storage_{key}"].values for key in ("min_energy", "initial_energy"))
    return trial.with_inputs(storage_min_energy=np.where(units, np.fmin(floor, start), floor))


def _skip_recovery(trial: Trial, _: np.ndarray) -> Trial:
    outages = trial.outages
    return trial if outages is None else replace(trial, outages=outages.assign(run_end=outages["run_outage_end"]))


# fmt: off
LIMITS = (
    *_of_network(
        _key("line", "limit", np.inf, "line {} is at its limit", "raise the limit of line {}"),
        _key("bus", "min_voltage", -np.inf,
             "the voltage at bus {} is at its lower limit", "widen voltage_limits or strengthen the lines to bus {}"),
        _key("bus", "max_voltage", np.inf,
             "the voltage at bus {} is at its upper limit", "widen voltage_limits or strengthen the lines from bus {}"),
    ),
    _method_key("redispatch_limit", None, "redispatch_limit ties the generators to the plan", "raise redispatch_limit"),
    _method_key("storage_mode", "free", "locked storage keeps the plan's mode", "set `storage_mode: free`"),
    Limit(None, partial(_ease_pickup, key="response_time", lifted=1e6),
          "the units cannot take over the load within response_time", "lengthen response_time"),
    Limit(None, partial(_ease_pickup, key="sustain", lifted=1e-4),
          "the stored energy or fuel would not last for sustain", "shorten sustain"),
    Limit(None, partial(_ease_pickup, key="response_time", lifted=None),
          "too little is ready when the grid goes for any response_time", "keep more running or add storage"),
    Limit("storage", _lower_floor,
          "{} starts under its min_energy", "charge {} first, or lower its min_energy", STORED_ENERGY),
    Limit("generator", _start_at_once,
          "nothing bridges the emergency_start of {}", "shorten the emergency_start of {} or add storage to bridge it"),
    _key("generator", "available", True, "{} cannot run (not available)", "make {} available"),
    _key("storage", "available", True, "{} must idle (not available)", "make {} available"),
    _key("generator", "must_run", False, "must_run keeps {} on", "end the must_run of {}"),
    _key("renewable", "curtailable", True, "{} cannot be curtailed", "make {} curtailable"),
    _key("generator", "energy_limit", np.inf, "the fuel of {} has run out", "raise the energy_limit of {}", FUEL),
    _key("fuel", "stock", np.inf, "the {} tank is empty", "raise the stock of {}", FUEL),
    _key("generator", "emergency_only", False, "emergency_only keeps {} off", "end the emergency_only of {}"),
    Limit("generator", partial(_raise, name="generator_start_power"),
          "start_power holds {} back", "raise the start_power of {}"),
    Limit("generator", partial(_raise, name="generator_stop_power"),
          "stop_power keeps {} from stopping", "raise the stop_power of {}"),
    _key("storage", "reserve_energy", 0.0,
         "{} must keep its reserve_energy", "lower the reserve_energy of {}", STORED_ENERGY),
    _key("storage", "max_cycles", np.inf, "{} has used its max_cycles", "raise the max_cycles of {}", STORED_ENERGY),
    _key("storage", "grid_charging", True,
         "{} may charge from renewables only", "allow the grid_charging of {}", STORED_ENERGY),
    _key("storage", "self_discharge", 0.0, "self_discharge drains {}", "lower the self_discharge of {}", STORED_ENERGY),
    Limit(None, partial(_set, spinning_reserve=0.0), "spinning_reserve must be held", "lower spinning_reserve"),
    Limit(None, partial(_set, emissions_limit=np.inf), "emissions are at their limit", "raise emissions.limit"),
    _key("generator", "ramp_up", np.inf, "ramp_up holds {} back", "raise the ramp_up of {}"),
    _key("generator", "ramp_down", np.inf, "ramp_down keeps {} from falling in time", "raise the ramp_down of {}"),
    _key("generator", "min_down", 0.0, "min_down keeps {} off once stopped", "shorten the min_down of {}"),
    _key("generator", "min_up", 0.0, "min_up keeps {} on once started", "shorten the min_up of {}"),
    _key("storage", "min_charge_time", 0.0, "min_charge_time binds {}", "shorten the min_charge_time of {}"),
    _key("storage", "min_discharge_time", 0.0, "min_discharge_time binds {}", "shorten the min_discharge_time of {}"),
    _key("flexible_load", "min_up", 0.0, "min_up keeps {} on once started", "shorten the min_up of {}"),
    _key("generator", "p_min", 0.0, "{} cannot run below p_min", "lower the p_min of {}"),
    _key("storage", "charge_min", 0.0, "{} cannot charge below charge_min", "lower the charge_min of {}"),
    _key("storage", "discharge_min", 0.0, "{} cannot go below discharge_min", "lower the discharge_min of {}"),
    _key("flexible_load", "p_min", 0.0, "{} must take at least its p_min as well", "lower the p_min of {}"),
    Limit("flexible_load", _open_windows, "the window of {} is too short", "widen the window of {}"),
    Limit("storage", _enlarge_storage,
          "the stored energy of {} is at its limit", "raise the capacity and initial_energy of {}", STORED_ENERGY),
    Limit("storage", _end_empty, "{} must end with final_energy", "lower the final_energy of {}", STORED_ENERGY),
    Limit("storage", partial(_raise, name="storage_discharge_max"),
          "discharge_max holds {} back", "raise the discharge_max of {}"),
    Limit("storage", partial(_raise, name="storage_charge_max"),
          "{} cannot charge fast enough", "raise the charge_max of {}"),
    *(Limit(kind, partial(_widen_reactive, kind=kind),
            "the reactive power of {} is at its limit", "widen the q_min and q_max of {}", is_of_network=True)
      for kind in ("generator", "storage")),
    Limit(None, partial(_raise_grid, name="grid_import_limit"),
          "import is held to its limit", "raise grid.import_limit"),
    Limit(None, partial(_raise_grid, name="grid_export_limit"),
          "export is held to its limit", "raise grid.export_limit"),
    _method_key("forecast_error", ForecastError(), "the run must meet the forecast_error", "lower forecast_error"),
    Limit(None, _skip_recovery, "the run cannot return to the plan's commitments", "shorten recovery"),
)
# fmt: on
