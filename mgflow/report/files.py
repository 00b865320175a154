"""Figure files. matplotlib is imported only once one is drawn."""

from collections.abc import Iterable
from pathlib import Path

from mgflow.errors import InputError
from mgflow.report.chart import Chart


def save_charts(charts: Iterable[Chart], folder: Path) -> list[Path]:
    from mgflow.report.canvas import save

    return [path for chart in charts if chart.panels for path in save(chart, folder)]


def remove_charts(names: Iterable[str], folder: Path) -> None:
    for path in (folder / f"{name}.{kind}" for name in names for kind in ("png", "svg")):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot replace {path}: {error.strerror}. Choose a folder you can write to.") from None
