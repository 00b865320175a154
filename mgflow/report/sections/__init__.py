"""What a method, the network or a rolling horizon adds to a case's report: a module here, under its name.

A section may have any of these:

- `sentences(result)`: plain sentences for the verdict, which the command line prints too;
- `tiles(result)`: one or two headline figures;
- `charts(result)`, with `FIGURES`: every name that one of those charts can have;
- `tables(result)`.
"""

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import Any

import xarray as xr

from mgflow.results import study_of


def _sections() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def _load(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")


def by_section(result: xr.Dataset, part: str) -> dict[str, list[Any]]:
    """`part` of every section that applies to this result, with the method's first."""
    study = study_of(result)
    names = [study["method"]["name"], *["network"] * ("bus" in result.dims), *["rolling"] * bool(study.get("rolling"))]
    sections = {name: _load(name) for name in names}
    return {name: getattr(section, part)(result) for name, section in sections.items() if hasattr(section, part)}


def gather(result: xr.Dataset, part: str) -> list[Any]:
    return [item for items in by_section(result, part).values() for item in items]


def figure_names() -> list[str]:
    return [name for section in _sections() for name in getattr(_load(section), "FIGURES", ())]
