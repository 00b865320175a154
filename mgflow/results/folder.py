"""The files in a case's folder."""

from pathlib import Path

import xarray as xr

from mgflow.clock import time_column
from mgflow.errors import Infeasible, InputError, MgflowError
from mgflow.files import write_csv, write_json
from mgflow.results.dataset import FORMAT_VERSION, summary
from mgflow.results.netcdf import load_dataset, save_dataset
from mgflow.results.schedule import schedule_columns


def write_result(result: xr.Dataset, folder: str | Path) -> None:
    """Write result.nc, schedule.csv and summary.json. The summary comes last, and so vouches for the others."""
    folder = Path(folder)
    save_dataset(result, folder / "result.nc")
    (folder / "summary.json").unlink(missing_ok=True)
    columns = schedule_columns(result)
    rows = zip(time_column(result), *(values.tolist() for values in columns.values()), strict=True)
    write_csv(folder / "schedule.csv", [["time", *columns], *rows])
    write_json(folder / "summary.json", summary(result))


def write_failure(error: MgflowError, folder: str | Path) -> None:
    """Record a case without a schedule. An earlier schedule in the folder would pass for this one's, so it goes."""
    folder = Path(folder)
    status = "infeasible" if isinstance(error, Infeasible) else "time_limit"
    absent = dict.fromkeys(("objective", "cost", "gap"))
    write_json(folder / "summary.json", {"status": status, "reason": str(error), **absent})
    for name in ("result.nc", "schedule.csv"):
        (folder / name).unlink(missing_ok=True)


def write_stress(stress: xr.Dataset, folder: str | Path) -> None:
    save_dataset(stress, Path(folder) / "stress.nc")
    write_json(Path(folder) / "stress.json", summary(stress))


def open_result(path: str | Path) -> xr.Dataset:
    """Read result.nc, given the file or its folder."""
    path = Path(path)
    file = path / "result.nc" if path.is_dir() else path
    if not file.is_file():
        raise InputError(f"{file} does not exist. Give a folder into which `mgflow solve` has written a schedule.")
    result = load_dataset(file)
    found = result.attrs.get("format_version")
    if found is None or not {"study", "summary", "step"} <= result.attrs.keys():
        raise InputError(f"{file} is not a result of mgflow. Give the result.nc that `mgflow solve` wrote.")
    if found != FORMAT_VERSION:
        raise InputError(f"{file} has format version {found}, and this mgflow reads {FORMAT_VERSION}. Upgrade mgflow.")
    return result
