"""What a result carries in its attributes. NetCDF takes only text and numbers there, so the rest is JSON."""

import json
import platform
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal

import xarray as xr

from mgflow.inputs.resizing import ORIGIN
from mgflow.spec.methods import METHODS
from mgflow.spec.methods.base import Traits

FORMAT_VERSION = 2
PACKAGES = ("mgflow", "linopy", "highspy", "xarray", "numpy", "scipy", "pandas")
PLAN = (
    *("grid_power", "generator_power", "generator_on", "renewable_power", "flexible_power", "flexible_on"),
    *("storage_charge", "storage_discharge", "storage_energy", "storage_mode"),
    *("emergency_power", "load_shed", "flexible_shed"),
    *("generator_spinning", "storage_spinning", "fuel_burnt", "fuel_level", "grid_bill"),
)


def summary(dataset: xr.Dataset) -> dict[str, Any]:
    """The content of summary.json, or of stress.json for a stress test."""
    return json.loads(dataset.attrs.get("summary", "{}"))


def study_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The resolved study as plain data. Durations are hours."""
    return json.loads(dataset.attrs["study"])


def method_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The study's `method` as plain data."""
    return json.loads(_method_text(dataset.attrs["study"]))


@lru_cache(maxsize=2)  # a study may hold a year's series
def _method_text(study: str) -> str:
    return json.dumps(json.loads(study)["method"])


def traits_of(dataset: xr.Dataset) -> Traits:
    """What the dataset's method can do."""
    return METHODS[method_of(dataset)["name"]].traits


def inputs_of(result: xr.Dataset) -> xr.Dataset:
    """A result without its plan, runs and summary, to be solved again."""
    names = {name: str(name).removeprefix("tail_") for name in result.data_vars}
    own = [name for name, bare in names.items() if bare in PLAN or bare.startswith(("extension_", "psi", "instant_"))]
    inputs = result.drop_vars(own).drop_dims(["run", "offset", "iteration", "scenario"], errors="ignore")
    inputs.attrs = {key: value for key, value in result.attrs.items() if key != ORIGIN} | {"summary": "{}"}
    return inputs


def with_summary(dataset: xr.Dataset, **figures: Any) -> xr.Dataset:
    return dataset.assign_attrs(summary=json.dumps(summary(dataset) | figures, allow_nan=False))


def with_warning(result: xr.Dataset, warning: str) -> xr.Dataset:
    return with_summary(result, warnings=[*summary(result).get("warnings", []), warning])


def unit_of(dataset: xr.Dataset, quantity: Literal["power", "energy", "cost"]) -> dict[str, str]:
    """The attributes of a variable that holds this quantity."""
    power = dataset.attrs["power_unit"]
    return {"units": {"power": power, "energy": f"{power}h", "cost": dataset.attrs["currency"]}[quantity]}


@cache
def _versions() -> str:
    return json.dumps({"python": platform.python_version(), **{name: _version(name) for name in PACKAGES}})


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:  # a conda environment of the workflow runs mgflow without installing it
        return None


def stamp(dataset: xr.Dataset) -> xr.Dataset:
    return dataset.assign_attrs(format_version=FORMAT_VERSION, versions=_versions())
