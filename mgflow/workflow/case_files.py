"""Everything in the folder of one case. `mgflow solve` and the workflow both write it through here."""

import importlib
from pathlib import Path
from typing import Any

import xarray as xr

from mgflow import results
from mgflow.errors import Infeasible, OutOfTime

RESULT_FILES = ("summary.json", "schedule.csv", "result.nc")
PAGE_FILES = ("report.html", "dispatch.png", "dispatch.svg")
STRESS_FILES = ("stress.json", "stress.nc")


def _report() -> Any:
    try:
        module = importlib.import_module("mgflow.report")
    except ImportError:
        return None
    return module if all(hasattr(module, n) for n in ("write_figures", "write_case_report", "verdict")) else None


def verdict(result: xr.Dataset, stress: xr.Dataset | None = None) -> list[str]:
    summary = results.summary(result)
    return _report().verdict(result, stress) if _report() else [f"{summary['status']}: cost {summary['cost']}"]


def case_folder(path: Path) -> Path:
    """The folder of a case that was named by the folder itself or by its result.nc."""
    return path.parent if path.is_file() else path


def write_case(result: xr.Dataset, folder: Path, pages: bool = True, library: Path | None = None) -> list[str]:
    """Write the result files and then, with `pages`, the figures and the report. Returns the main files' names."""
    _remove_derived(folder)
    results.write_result(result, folder)
    if pages:
        write_pages(result, folder, library=library)
    return [*RESULT_FILES, *(PAGE_FILES if pages else ())]


def write_pages(
    result: xr.Dataset, folder: Path, stress: xr.Dataset | None = None, library: Path | None = None
) -> None:
    if report := _report():
        report.write_figures(result, folder)
        report.write_case_report(result, folder, stress=stress, library=library)


def write_failure(error: Infeasible | OutOfTime, folder: Path) -> None:
    _remove_derived(folder)
    results.write_failure(error, folder)


def _remove_derived(folder: Path) -> None:
    """Remove what was made from an earlier result, before that result goes: no crash can then leave a mixed pair."""
    for name in (*PAGE_FILES, *STRESS_FILES):
        (folder / name).unlink(missing_ok=True)
