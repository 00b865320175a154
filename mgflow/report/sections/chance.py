"""The odds that a chance-constrained plan gives each priority, and what they rest on."""

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.report.answers import YES, Answer
from mgflow.report.axis import periods
from mgflow.report.chart import Chart, Line, Mark, Panel, Steps, Table, Tile
from mgflow.report.colours import INK, RESULT, SECOND_RESULT
from mgflow.report.reserves import reserve_chart
from mgflow.report.sections import Section
from mgflow.report.terms import describe_wait, loads_of_priority
from mgflow.results import method_of, summary


def _odds(psi: float) -> str:
    """Rounded down, so that the page never promises more than the plan gives."""
    digits = 1 if psi in (0, 1) else int(np.clip(-np.log10(1 - psi), 1, 6))
    return wording.percent(np.floor(psi * 10 ** (digits + 2) + 1e-6) / 10 ** (digits + 2), digits)


def answer(result: xr.Dataset) -> Answer:
    """The audit has found that each probability is what the study asks."""
    figures = summary(result)
    odds = wording.listing(
        f"{_odds(psi)} for {loads_of_priority(result, priority)}" for priority, psi in reversed(figures["psi"].items())
    )
    claim = f"whenever the grid goes, the switch to the island succeeds with a probability of at least {odds}."
    meaning = figures["psi_meaning"].replace("psi is", "That is", 1)
    return Answer(
        YES, claim, "as likely as the study asks", [meaning], ["not a promise to last"], label="Switches to the island"
    )


def sentences(result: xr.Dataset) -> list[str]:
    said = []
    if np.isfinite([result["generator_ramp_up"], result["generator_ramp_down"]]).any():
        wait = describe_wait(method_of(result)["response_time"])
        said.append(f"Generators have {wait} to reach their reserves (response_time). The load may wait that long.")
    return said


def tiles(result: xr.Dataset) -> list[Tile]:
    figures = summary(result)
    if not figures["audit"]["passed"]:
        return []
    priority, psi = list(figures["psi"].items())[-1]
    note = f"in the weakest period; the switch only, sustained for {wording.hours(figures['sustain'])}"
    return [Tile(f"Islanding succeeds, priority {priority}", _odds(psi), note=note, key=f"psi.{priority}")]


def charts(result: xr.Dataset) -> list[Chart]:
    caption = "Up reserve and armed load replace the lost import. Down reserve takes up the lost export."
    panels = [_priority_panel(result, priority) for priority in result["priority"].values[::-1]]
    title = "Probability of successful islanding"
    return [
        reserve_chart(result, caption),
        Chart("probability", title, periods(result), panels, summary(result)["psi_meaning"]),
    ]


def _named(result: xr.Dataset, priority: str) -> str:
    return f"Priority {priority}: {loads_of_priority(result, priority)}"


def _priority_panel(result: xr.Dataset, priority: int) -> Panel:
    level = result.sel(priority=priority)
    marks: list[Mark] = [
        Steps("Achieved, exact", 100 * level["psi"].values, colour=RESULT, pooled="min"),
        Steps("Required", 100 * level["psi_required"].values, colour=INK, dashed=True, pooled="min"),
    ]
    if "psi_sampled" in level:
        interval = 100 * level["psi_sampled_low"].values, 100 * level["psi_sampled_high"].values
        sampled = 100 * level["psi_sampled"].values
        marks.append(
            Line("Sampled, 95 % interval", sampled, colour=SECOND_RESULT, points=True, joined=False, interval=interval)
        )
    return Panel(_named(result, str(priority)), "%", marks)


def tables(result: xr.Dataset) -> list[Table]:
    figures = summary(result)
    if "psi_sampled" not in figures:
        return []
    rows: list[list[str | float | None]] = []
    for level, (priority, psi) in enumerate(figures["psi"].items()):
        period = int(result["psi"].values[:, level].argmin())
        low, high = (wording.percent(end, 2) for end in figures["psi_sampled_interval"][priority])
        sampled = f"{wording.percent(figures['psi_sampled'][priority], 2)} ({low} to {high})"
        required = _odds(float(result["psi_required"].values[period, level]))
        rows.insert(0, [_named(result, priority), wording.when(result, period), required, _odds(psi), sampled])
    header = ["Loads", "Weakest period", "Required", "Exact", "Sampled (95 % interval)"]
    caption = f"{figures['psi_samples']:,} seeded samples of each period's forecast errors. {figures['psi_meaning']}"
    return [Table("Probability of successful islanding", header, rows, caption)]


SECTION = Section(
    sentences=sentences,
    answer=answer,
    starts_standby_units=False,
    tiles=tiles,
    charts=charts,
    tables=tables,
    figures=("reserves", "probability"),
    caveat="The probability is that of the switch to the island, with reserves held for `sustain`. "
    "It is not that of lasting through an outage.",
    unmet="switches to the island with the probability that this study asks for",
    marker={"colour": SECOND_RESULT, "symbol": "diamond"},
)
