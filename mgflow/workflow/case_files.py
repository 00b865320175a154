"""Everything in the folder of one case. `mgflow solve` and the workflow both write it through here."""

import importlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from mgflow import results
from mgflow.errors import Infeasible, InputError, OutOfTime

RESULT_FILES = ("summary.json", "schedule.csv", "result.nc")
REPORT_FILE = "report.html"
STRESS_FILES = ("stress.json", "stress.nc")


def _report() -> Any:
    try:
        module = importlib.import_module("mgflow.report")
    except ImportError:
        return None
    return (
        module
        if all(
            hasattr(module, n)
            for n in ("write_figures", "write_case_report", "verdict", "remove_figures", "write_library")
        )
        else None
    )


def verdict(result: xr.Dataset, stress: xr.Dataset | None = None) -> list[str]:
    summary = results.summary(result)
    return _report().verdict(result, stress) if _report() else [f"{summary['status']}: cost {summary['cost']}"]


def case_folder(path: Path) -> Path:
    """The folder of a case that was named by the folder itself or by its result.nc."""
    return path.parent if path.is_file() else path


def write_case(result: xr.Dataset, folder: Path, pages: bool = True) -> list[str]:
    """Write the result files and then, with `pages`, the figures and the report. Returns the files' names."""
    _remove_derived(folder)
    results.write_result(result, folder)
    return [*RESULT_FILES, *(write_pages(result, folder) if pages else ())]


def write_pages(
    result: xr.Dataset, folder: Path, stress: xr.Dataset | None = None, library: Path | None = None
) -> list[str]:
    if not (report := _report()):
        return []
    figures = report.write_figures(result, folder)
    report.write_case_report(result, folder, stress=stress, library=library)
    return [REPORT_FILE, *(path.name for path in figures)]


def write_stress(stress: xr.Dataset, folder: Path) -> list[str]:
    """Write a stress test's files. A report that shows an earlier test goes."""
    (folder / REPORT_FILE).unlink(missing_ok=True)
    results.write_stress(stress, folder)
    return list(STRESS_FILES)


def stored_stress(folder: Path) -> xr.Dataset | None:
    return results.load_dataset(folder / "stress.nc") if (folder / "stress.nc").exists() else None


def shared_library(folder: Path) -> Path | None:
    return _report().write_library(folder) if _report() else None


def write_study_report(folder, name, table, swept):  # type: ignore[no-untyped-def]
    if _report() and hasattr(_report(), "write_study_report"):
        _report().write_study_report(folder, name, table, swept)
    else:
        (folder / REPORT_FILE).touch()


def write_failure(error: Infeasible | OutOfTime, folder: Path) -> None:
    _remove_derived(folder)
    results.write_failure(error, folder)


def remove_case(folder: Path) -> None:
    _remove_derived(folder)
    _remove(folder, RESULT_FILES)


def _remove_derived(folder: Path) -> None:
    """Remove what was made from an earlier result, before that result goes: no crash can then leave a mixed pair."""
    _remove(folder, [REPORT_FILE, *STRESS_FILES])
    if (report := _report()) and folder.is_dir():
        report.remove_figures(folder)


def _remove(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot replace {path}: {error.strerror}. Choose a folder you can write to.") from None


def refresh_report(result: xr.Dataset, stress: xr.Dataset, folder: Path) -> list[str]:
    _report().write_case_report(result, folder, stress=stress)
    return [REPORT_FILE]
