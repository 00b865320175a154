"""How long a year of 5-minute data takes to read, from the file to one value an hour. The data is made up."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import mgflow.series.reading  # noqa: F401  (so that no timing includes imports)
from mgflow.series.axis import TimeAxis
from mgflow.series.resolve import SeriesReader
from mgflow.spec.series import FileSeries

TARGET_SECONDS = 2.0
ZONE = "America/New_York"
CSV_FORMS: dict[str, tuple[str, Callable[[pd.Timestamp, float], str]]] = {
    "ISO with offsets": ("time,load", lambda at, power: f"{at.isoformat()},{power}"),
    "US with AM/PM": ("time,load", lambda at, power: f"{at.month}/{at.day}/{at:%Y %I:%M %p},{power}"),
    "German, split": ("Datum;Zeit;load", lambda at, power: f"{at:%d.%m.%Y;%H:%M};{str(power).replace('.', ',')}"),
}


def measure(name: str, path: Path, expected: np.ndarray, target: float) -> bool:
    reader = SeriesReader(TimeAxis.build(periods=8760, start="2026-01-01", timezone=ZONE))
    began, processor = time.perf_counter(), time.process_time()
    values = reader.read(FileSeries(file=path, column="load"), "demand", "power")
    first, processor = time.perf_counter() - began, time.process_time() - processor
    reader.read(FileSeries(file=path, column="load", scale=2), "demand", "power")
    again = time.perf_counter() - began - first
    np.testing.assert_allclose(values, expected)
    is_met = first < target
    verdict = f"target {target:g} s: {'met' if is_met else 'MISSED'}"
    print(f"{name:<18}{first:6.2f} s ({processor:.2f} s of CPU; read again {again:.2f} s)  {verdict}")
    return is_met


def main() -> int:
    times = pd.date_range("2026-01-01", periods=8760 * 12, freq="5min", tz=ZONE)
    power = np.random.default_rng(1).uniform(100, 900, len(times)).round(3)
    expected, rows = power.reshape(-1, 12).mean(axis=1), list(zip(times, power.tolist(), strict=True))
    print(f"{len(rows):,} rows, with both clock changes")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "meter.csv"
        for name, (header, line) in CSV_FORMS.items():
            path.write_text("\n".join([header, *(line(*row) for row in rows)]))
            results.append(measure(name, path, expected, TARGET_SECONDS))
        book = openpyxl.Workbook()
        sheet = book.active
        for row in [("time", "load"), *zip(times.tz_localize(None).to_pydatetime(), power.tolist(), strict=True)]:
            sheet.append(row)
        book.save(path := path.with_suffix(".xlsx"))
        results.append(measure("xlsx", path, expected, TARGET_SECONDS))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
