"""Assembling the dataset of inputs."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mgflow.errors import InputError
from mgflow.inputs.cautions import site_warnings
from mgflow.inputs.constants import ENERGY, ONE, POWER, Variable, constants
from mgflow.inputs.network import read_feeder
from mgflow.inputs.network.variables import with_network
from mgflow.inputs.reading import SiteReader
from mgflow.inputs.state import with_state
from mgflow.inputs.tasks import Task, list_tasks
from mgflow.inputs.varying import SECTIONS, Columns, apply_demand_response, blank_variables, draw_errors
from mgflow.spec import Site, Study, expand_cases, stored_study
from mgflow.spec.base import dotted, suggest
from mgflow.spec.quantities import walk_series


def build_dataset(study: Study) -> xr.Dataset:
    warnings: list[str] = []
    study = with_state(_only_case(study), warnings)
    site, reader = study.site, SiteReader(study)
    variables = blank_variables(site)
    columns = Columns(site, {name: values for name, (_, values, _) in variables.items()})
    for key, values in reader.read_all().items():
        columns[key][:] = values
    if site.grid and site.grid.export_price is None:
        columns["grid", "export_price"][:] = columns["grid", "price"]
    draw_errors(study, columns)
    apply_demand_response(study, columns)
    feeder = read_feeder(study) if site.network else None
    warnings += [*reader.warnings, *site_warnings(study), *(feeder.warnings if feeder else [])]
    variables |= constants(site) | _months(site) | _tasks(list_tasks(study, warnings))
    attrs = {
        "study": study.resolved_json(),
        "power_unit": site.power_unit,
        "currency": site.currency,
        "step": site.time.step,
        "timezone": site.time.timezone,
        "warnings": json.dumps(warnings, ensure_ascii=False),
        "notes": json.dumps(reader.notes, ensure_ascii=False),
    }
    dataset = _assemble(site, variables, attrs)
    return with_network(dataset, site, feeder) if feeder else dataset


def with_series(inputs: xr.Dataset, replacements: Mapping[str, Any]) -> xr.Dataset:
    study = stored_study(inputs)
    reader, changed = SiteReader(study), inputs.copy(deep=True)
    columns = Columns(study.site, {str(name): variable.values for name, variable in changed.variables.items()})
    known = {dotted(key): (key, measure) for key, _, measure in walk_series(study.site)}
    replacements = {name.removeprefix("site."): series for name, series in replacements.items()}
    for name, series in replacements.items():
        for part in [f"{name}.up", f"{name}.down"] if f"{name}.up" in known else [name]:
            if part not in known:
                raise InputError(f"{name} is not a series of the site. {suggest(name, known)}")
            key, measure = known[part]
            columns[key][:] = series if isinstance(series, np.ndarray) else reader.read(("site", *key), series, measure)
    if "grid.price" in replacements and "grid.export_price" not in replacements and inputs["grid_export_follows_price"]:
        columns["grid", "export_price"][:] = columns["grid", "price"]
    apply_demand_response(study, columns)
    return changed


def _only_case(study: Study) -> Study:
    if study.case_count > 1:
        raise InputError(
            f"The study has {study.case_count:,} cases. Run them all with `mgflow run`, or take one from expand_cases."
        )
    return expand_cases(study)[0].study if study.sweep or study.cases or study.samples else study


def _months(site: Site) -> dict[str, Variable]:
    """Each period belongs to the local calendar month in which it begins."""
    axis = site.time.axis
    month = np.zeros(axis.periods, dtype=int)
    if axis.start is not None:
        local = pd.DatetimeIndex(axis.coordinate(), tz="UTC").tz_convert(axis.zone).tz_localize(None)
        month = np.unique(local.to_numpy().astype("datetime64[M]"), return_inverse=True)[1]
    peak = np.zeros(month.max() + 1)
    if site.grid and site.grid.demand_charge:
        peak[0] = site.grid.demand_charge.peak_so_far
    return {"grid_month": (("time",), month, ONE), "grid_peak_so_far": (("month",), peak, POWER)}


def _tasks(tasks: list[Task]) -> dict[str, Variable]:
    return {
        f"task_{field.name}": (
            ("task",),
            np.array([getattr(task, field.name) for task in tasks], dtype=field.type),
            ENERGY if field.type is float else ONE,
        )
        for field in fields(Task)
    }


def _assemble(site: Site, variables: dict[str, Variable], attrs: dict[str, Any]) -> xr.Dataset:
    names = {"power": site.power_unit, "energy": f"{site.power_unit}h", "money": site.currency or "currency"}
    axis = site.time.axis
    coordinates: dict[str, Any] = {"time": ("time", axis.coordinate(), {} if axis.start else {"units": "h"})}
    for section, (_, dimension) in SECTIONS.items():
        coordinates[dimension] = np.array(list(getattr(site, section)), dtype=str)
    for dimension, variable in [
        ("task", "task_load"),
        ("month", "grid_peak_so_far"),
        ("block", "generator_block_cost"),
    ]:
        coordinates[dimension] = np.arange(variables[variable][1].shape[-1])
    data = {
        name: xr.Variable(dimensions, values, {"units": units.format(**names)})
        for name, (dimensions, values, units) in variables.items()
    }
    return xr.Dataset(data, coordinates, attrs)
