"""What a method or a part of a site adds to a report: a module here, under its name, with a `SECTION`."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import xarray as xr

from mgflow.report.answers import Answer
from mgflow.report.chart import Chart, Table, Tile
from mgflow.results import study_of, summary

TERMS = "It rests on"
MONTHLY_CHARGES = ("grid_demand_price", "charge_price", "grid_block_add", "grid_fixed_charge", "grid_minimum_charge")


def _nothing(result: xr.Dataset) -> list[Any]:
    return []


@dataclass(frozen=True)
class Section:
    sentences: Callable[[xr.Dataset], list[str]] = _nothing  # for the verdict, which the command line prints too
    tiles: Callable[[xr.Dataset], list[Tile]] = _nothing  # one or two headline figures
    charts: Callable[[xr.Dataset], list[Chart]] = _nothing
    tables: Callable[[xr.Dataset], list[Table]] = _nothing
    figures: tuple[str, ...] = ()  # every name that one of those charts can have
    topic: str = TERMS  # the heading of its sentences
    # The rest is a method's alone.
    answer: Callable[[xr.Dataset], Answer] | None = (
        None  # to the study's own question, for a plan that passed its audit
    )
    starts_standby_units: bool = True  # `emergency_start` can lower its price
    caveat: str = ""  # on the page of a whole study
    leads_with_cost: bool = True  # False: that page shows the method's own figure in place of the plan's cost
    unmet: str = ""  # "No plan ...", where the site has a plan but none under this method
    proof: str = ""  # what the solver proved, where that is not the whole result
    marker: Mapping[str, Any] | None = None  # of its plans in a comparison


def section(name: str) -> Section:
    found: Section = import_module(f"{__name__}.{name}").SECTION
    return found


def sections_of(result: xr.Dataset) -> list[Section]:
    """Those that apply to a result, with the method's first."""
    study = study_of(result)
    names = [study["method"]["name"], *["network"] * ("bus" in result.dims), *["rolling"] * bool(study.get("rolling"))]
    if "emergency_power" in result and not result["grid_available"].all():
        names.append("known_outages")
    names += ["shedding"] * ("load_shed" in result) + ["replan"] * ("replan" in summary(result))
    if "grid_bill" in result:  # an earlier result states no totals
        has_charges = any(result[name].any() for name in MONTHLY_CHARGES)
        names += ["fuel", *["bill"] * bool(has_charges or study["site"].get("grid", {}).get("tariff"))]
    return [section(name) for name in names]


def figure_names() -> list[str]:
    return [name for module in pkgutil.iter_modules(__path__) for name in section(module.name).figures]
