"""Reading a year of 5-minute data, from the file to one value an hour, in each format. The data is made up.

The baseline is the format's library, told where everything is, with pandas for the stamps and the means. Each read
has a fresh process. Its processor time counts imports and, for Parquet and NetCDF, the process that runs the library.
Each ratio is the median of several rounds, since a machine's speed drifts between them.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

ZONE = "America/New_York"
START = "2026-01-01"
NEM_START = pd.Timestamp(START, tz=ZONE).tz_convert("Etc/GMT-10").normalize()
MOST_GROWTH = 12
MOST_OVER_LIBRARY = 2
REPEATS = 7
# A line's form, the encoding, and what pandas must be told
DIALECTS = {
    "csv-padded": ("{}, {:>9}\n", "ascii", {"skipinitialspace": True}),
    "csv-quoted": ('"{}","{}"\r\n', "utf-8-sig", {}),
    "csv-accents": ("Hôpital Saint-Éloi;{};{}\r\n", "cp1252", {"sep": ";", "encoding": "cp1252"}),
}


def write(name: str, path: Path, times: pd.DatetimeIndex, power: np.ndarray) -> None:
    local, seconds = times.tz_localize(None), times.as_unit("s").asi8
    if name == "csv":
        pd.DataFrame({"time": local, "load": power}).to_csv(path, index=False)
    elif name in DIALECTS:
        form, encoding, _ = DIALECTS[name]
        rows = [("time", "load"), *zip(local.astype(str), power, strict=True)]
        path.write_bytes("".join(form.format(*row) for row in rows).encode(encoding))
    elif name == "csv-german":
        columns = {"Datum": local.strftime("%d.%m.%Y"), "Zeit": local.strftime("%H:%M"), "load": power}
        pd.DataFrame(columns).to_csv(path, index=False, sep=";", decimal=",")
    elif name == "xlsx":
        pd.DataFrame({"time": local, "load": power}).to_excel(path, index=False)
    elif name == "json":
        stamps = np.datetime_as_string(seconds.astype("datetime64[s]"), timezone="UTC").tolist()
        path.write_text(json.dumps([{"time": at, "load": value} for at, value in zip(stamps, power, strict=True)]))
    elif name == "parquet":
        import polars as pl

        pl.DataFrame({"time": pl.Series(seconds * 1000).cast(pl.Datetime("ms", "UTC")), "load": power}).write_parquet(
            path
        )
    elif name == "netcdf":
        pd.Series(power, times.tz_convert(None).rename("time"), name="load").to_xarray().to_netcdf(path)
    elif name == "nem12":
        before = int((times[0] - NEM_START).total_seconds() // 300)
        days = np.pad(power / 12, (before, 288 - before)).reshape(-1, 288)
        dates = pd.date_range(NEM_START, periods=len(days)).strftime("%Y%m%d")
        rows = [f"300,{date},{','.join(f'{v:.6f}' for v in day)},A,,,," for date, day in zip(dates, days, strict=True)]
        path.write_text("\n".join(["100,NEM12,202601010000,A,B", "200,NMI0,E1,E1,E1,N1,M1,kWh,5,", *rows, "900"]))
    else:
        reading = "<IntervalReading><timePeriod><duration>300</duration><start>{}</start></timePeriod><value>{}</value>"
        readings = "</IntervalReading>".join([*map(reading.format, seconds, np.rint(power * 1000).astype(int)), ""])
        path.write_text(
            f"<feed><ReadingType><uom>38</uom></ReadingType><IntervalBlock>{readings}</IntervalBlock></feed>"
        )


def local_series(stamps: pd.Series, values: pd.Series) -> pd.Series:
    return pd.Series(values.to_numpy(), pd.DatetimeIndex(stamps).tz_localize(ZONE, ambiguous="infer"))


def from_csv(path: Path, **dialect: Any) -> pd.Series:
    table = pd.read_csv(path, parse_dates=["time"], **dialect)
    return local_series(table.time, table.load)


def from_german_csv(path: Path) -> pd.Series:
    table = pd.read_csv(path, sep=";", decimal=",")
    return local_series(pd.to_datetime(table.Datum + " " + table.Zeit, format="%d.%m.%Y %H:%M"), table.load)


def from_xlsx(path: Path) -> pd.Series:
    table = pd.read_excel(path)
    return local_series(table.time.dt.round("s"), table.load)


def from_json(path: Path) -> pd.Series:
    table = pd.DataFrame(json.loads(path.read_text()))
    return table.load.set_axis(pd.to_datetime(table.time))


def from_parquet(path: Path) -> pd.Series:
    import polars as pl

    table = pl.read_parquet(path)
    return pd.Series(table["load"].to_numpy(), table["time"].to_numpy())


def from_netcdf(path: Path) -> pd.Series:
    import xarray

    return xarray.open_dataarray(path).to_series()


def from_nem12(path: Path) -> pd.Series:
    days = pd.read_csv(path, skiprows=2, header=None).iloc[:-1, 2:290]
    power = pd.Series(days.to_numpy().ravel() * 12, pd.date_range(NEM_START, periods=days.size, freq="5min"))
    return power[pd.Timestamp(START, tz=ZONE) :]


def from_green_button(path: Path) -> pd.Series:
    readings = ElementTree.parse(path).iter("IntervalReading")
    starts, watts = np.array([(int(row[0][1].text), int(row[1].text)) for row in readings]).T
    return pd.Series(watts / 1000, pd.to_datetime(starts, unit="s"))


LIBRARIES: dict[str, Callable[[Path], pd.Series]] = {
    "csv": from_csv,
    **{name: partial(from_csv, **options) for name, (_, _, options) in DIALECTS.items()},
    "csv-german": from_german_csv,
    "xlsx": from_xlsx,
    "json": from_json,
    "parquet": from_parquet,
    "netcdf": from_netcdf,
    "nem12": from_nem12,
    "green-button": from_green_button,
}


def from_mgflow(path: Path, hours: int) -> np.ndarray:
    from mgflow.series.axis import TimeAxis
    from mgflow.series.formats import apart
    from mgflow.series.resolve import SeriesReader
    from mgflow.spec.series import FileSeries

    reader = SeriesReader(TimeAxis.build(periods=hours, start=START, timezone=ZONE))
    values = reader.read(FileSeries(file=path), "demand", "power")
    apart.stop()  # so that its time is counted
    return values


def power_of(days: int) -> np.ndarray:
    return np.random.default_rng(days).uniform(100, 900, days * 288).round(3)


def read_once(reader: str, name: str, path: Path, days: int) -> None:
    """Prints the processor seconds, and the megabytes by which the peak memory rose."""
    import psutil

    import mgflow.series.reading  # noqa: F401  (like pandas, it is loaded before any file is opened)

    def peak() -> float:
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1000

    before, began = psutil.Process().memory_info().rss / 1e6, time.process_time()
    if reader == "mgflow":
        values = from_mgflow(path, days * 24)
    else:
        values = LIBRARIES[name](path).resample("1h").mean().to_numpy()[: days * 24]
    library_process = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(time.process_time() - began + library_process.ru_utime + library_process.ru_stime, peak() - before)
    np.testing.assert_allclose(values, power_of(days).reshape(-1, 12).mean(axis=1), rtol=1e-6)


def measure(reader: str, name: str, path: Path, days: int) -> np.ndarray:
    command = [sys.executable, __file__, name, "--once", reader, str(path), str(days)]
    return np.array(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split(), dtype=float)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=list(LIBRARIES), help=", ".join(LIBRARIES))
    parser.add_argument("--once", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.once:
        read_once(options.once[0], options.formats[0], Path(options.once[1]), int(options.once[2]))
        return 0
    print(f"Targets: at most {MOST_OVER_LIBRARY} times the library, and {MOST_GROWTH} times for ten times the rows")
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        for name in options.formats:
            # Ten years of XML or xlsx are past the limits on a file's size or cells.
            other = 36 if name in ("xlsx", "green-button") else 3650
            paths = {days: Path(folder) / f"{days}.{name}" for days in (other, 365)}
            for days, path in paths.items():
                write(name, path, pd.date_range(START, periods=days * 288, freq="5min", tz=ZONE), power_of(days))
            # A read that follows the long one pays more for its memory, so the first of each round does not count.
            reads = [("library", 365), ("library", 365), ("mgflow", 365), ("mgflow", other)]
            rounds = [[measure(reader, name, paths[days], days) for reader, days in reads] for _ in range(REPEATS)]
            _, library, year, scaled = np.swapaxes(rounds, 0, 1)
            ratio = np.median(year[:, 0] / library[:, 0])
            growth = np.median(scaled / year if other > 365 else year / scaled, axis=0)
            is_met = ratio <= MOST_OVER_LIBRARY and growth.max() <= MOST_GROWTH
            all_met &= bool(is_met)
            print(
                f"{name:<13}{np.median(year[:, 0]):6.3f} s, {ratio:4.2f} times the library's "
                f"{np.median(library[:, 0]):.3f} s. From {min(paths)} to {max(paths)} days: {growth[0]:4.1f} times "
                f"the time, {growth[1]:4.1f} times the memory.  {'met' if is_met else 'MISSED'}",
                flush=True,
            )
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
