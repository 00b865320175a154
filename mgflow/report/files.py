"""Figure files. matplotlib is imported only once one is drawn."""

from collections.abc import Iterable
from pathlib import Path

from mgflow.files import remove_files
from mgflow.report.chart import Chart


def save_charts(charts: Iterable[Chart], folder: Path) -> list[Path]:
    from mgflow.report.canvas import save

    return [path for chart in charts if chart.panels for path in save(chart, folder)]


def remove_charts(names: Iterable[str], folder: Path) -> None:
    remove_files(folder, (f"{name}.{kind}" for name in names for kind in ("png", "svg")))
