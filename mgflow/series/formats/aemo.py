"""Files of the Australian market operator. Their stamps end each interval, and stay at UTC+10 all year."""

from dataclasses import replace

import numpy as np

from mgflow.series.tables.grid import Grid, Row, Rows
from mgflow.series.tables.table import Stated, Table, loose

MARKET_TIME = "UTC+10"
STAMPS = ("settlementdate", "intervaldatetime", "datetime")
OWN_HEADERS = {"regionid", "rrp", "duid", "totaldemand", "periodtype", "interconnectorid", "operationaldemand"}
USUAL_UNITS = {"rrp": "AUD/MWh", "totaldemand": "MW", "operationaldemand": "MW", "scadavalue": "MW"}
# The dashboard's download spells its headers out.
DASHBOARD_HEADERS = ("spotprice", "scheduleddemand")


def reports(grid: Grid) -> list[Grid]:
    """A file from NEMWEB holds several reports, each an `I` row of names over `D` rows. Any other grid stays whole."""
    marks = [row[0] for row in grid.rows[:20] if any(row)]
    if marks[:3] != ["C", "I", "D"] and marks[:2] != ["I", "D"]:
        return [grid]
    found: dict[tuple[str, ...], dict[int, Row]] = {}  # each report's rows, by line
    report = None
    for row, line in zip(grid.rows, grid.lines.tolist(), strict=True):
        is_new = row[:1] == ["I"] and tuple(row) not in found
        if row[:1] == ["I"]:
            report = found.setdefault(tuple(row), {})
        if report is not None and len(row) > 4 and (is_new or row[0] == "D"):
            report[line] = row[4:]
    parts = [report for report in found.values() if len(report) > 1]
    return [replace(grid, rows=Rows(list(part.values())), lines=np.array(list(part))) for part in parts] or [grid]


def on_market_time(table: Table) -> Table:
    headers = {loose(column.name): column for column in table.columns}
    stamp = next((headers[name] for name in STAMPS if name in headers), None)
    is_own = OWN_HEADERS & headers.keys() or all(any(h.startswith(d) for h in headers) for d in DASHBOARD_HEADERS)
    if stamp is None or not is_own or not any(":" in cell for cell in stamp.sample):
        return table
    if loose(stamp.name) == "datetime" and "regionid" not in headers:
        return table
    return replace(table, stated=Stated(MARKET_TIME, side="end", time_columns=(stamp.name,), usual_units=USUAL_UNITS))
