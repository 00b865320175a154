"""Which outages an islanding plan survives, and on what terms."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.clock import whole_periods
from mgflow.report import wording
from mgflow.report.axis import periods
from mgflow.report.chart import Bars, Chart, Mark, Panel, Tile
from mgflow.report.colours import BLUE, INK, PALE, RED, YELLOW
from mgflow.report.terms import describe_error, describe_loads
from mgflow.results import study_of, summary
from mgflow.results.runs import is_islanded

FIGURES = ("outages",)
SHED_KINDS = ("load", "flexible")


def sentences(result: xr.Dataset) -> list[str]:
    method = study_of(result)["method"]
    return [_claim(result, method), _horizon(result, method), *_terms(result, method)]


def _lengths(result: xr.Dataset, method: dict[str, Any]) -> np.ndarray:
    """The outages' lengths in periods, as they were rounded up."""
    return np.unique(whole_periods(np.atleast_1d(method["duration"]), result.attrs["step"]))


def _durations(result: xr.Dataset, method: dict[str, Any]) -> str:
    return wording.listing((wording.hours(n * result.attrs["step"]) for n in _lengths(result, method)), "or")


def _claim(result: xr.Dataset, method: dict[str, Any]) -> str:
    figures, starts = summary(result), np.unique(result["run_outage_start"].values)
    loads = describe_loads(result, method.get("min_priority"))
    begins = "in any period" if len(starts) == result.sizes["time"] else f"at {wording.spans(result, starts)}"
    outage = f"outage of {_durations(result, method)} that begins {begins}"
    if not figures["audit"]["passed"]:
        return f"The plan was meant to carry {loads} through an {outage}, but the audit does not confirm it."
    if not figures["outages_with_shedding"]:
        return f"The plan carries {loads} through an {'' if method['foresight'] else 'unannounced '}{outage}."
    return (
        f"The plan does not carry {loads} through every {outage}. It sheds load as a last resort in "
        f"{figures['outages_with_shedding']:,} of {prose.count(result.sizes['run'], 'outage')}: "
        f"{wording.energy(result, figures['worst_shed_energy'])} in the worst, and "
        f"{wording.energy(result, figures['shed_energy'])} on average over all of them."
    )


def _horizon(result: xr.Dataset, method: dict[str, Any]) -> str:
    starts, longest = np.unique(result["run_outage_start"].values), _lengths(result, method).max()
    full, length = starts[starts + longest <= result.sizes["time"]], wording.hours(longest * result.attrs["step"])
    if not len(full):
        return f"Every outage of {length} was cut short by the horizon's end, so none was tested in full."
    last = wording.when(result, full[-1])
    if len(full) == len(starts):
        return (
            f"The last begins at {last}. None was cut short by the horizon's end, and later ones were not planned for."
        )
    return f"Outages that begin after {last} were cut short by the horizon's end, so they were not tested for {length}."


def _terms(result: xr.Dataset, method: dict[str, Any]) -> list[str]:
    terms, error = [], method.get("forecast_error") or {}
    if method["foresight"]:
        terms.append(
            "This assumes foresight: each outage is known from the first period and prepared for separately, "
            "which no operator can do. A stress test shows what happens without warning."
        )
    if dropped := describe_loads(result, method.get("min_priority"), below=True):
        terms.append(f"In an outage, {dropped} may be dropped, and that is not counted as shedding.")
    if any(error.values()):
        terms.append(
            f"Outages were tested with {describe_error(error)}. That is one corner only: "
            "errors of another sign or size were not tested."
        )
    if method["storage_mode"] == "locked" and result.sizes["storage"]:
        terms.append("In an outage, storage keeps the plan's mode: it cannot switch from charging to discharging.")
    return terms


def tiles(result: xr.Dataset) -> list[Tile]:
    figures, method, total = summary(result), study_of(result)["method"], result.sizes["run"]
    if not figures["audit"]["passed"]:
        return []
    failed, starts = figures["outages_with_shedding"], result["run_outage_start"].values
    short = int((result["run_outage_end"].values - starts < _asked_lengths(result, method)).sum())
    notes = [f"{_durations(result, method)} each", *["with foresight"] * method["foresight"]]
    notes += [f"{short:,} cut short by the horizon's end"] * bool(short)
    tone: Any = "warn" if failed or method["foresight"] else "good"
    return [Tile("Outages survived", f"{total - failed:,} of {total:,}", note="; ".join(notes), tone=tone)]


def _asked_lengths(result: xr.Dataset, method: dict[str, Any]) -> np.ndarray:
    """Runs are ordered by start, then by duration."""
    return np.resize(_lengths(result, method), result.sizes["run"])


def charts(result: xr.Dataset) -> list[Chart]:
    """How the longest outage from each start is met, in energy."""
    starts = result["run_outage_start"].values
    islanded, longest = is_islanded(result), np.diff(starts, append=-1) != 0

    def by_start(name: str, units: np.ndarray | slice = slice(None)) -> np.ndarray:
        energy = np.full(result.sizes["time"], np.nan)
        flow = np.nansum(result[f"run_{name}"].values[:, :, units], axis=2)
        energy[starts[longest]] = result.attrs["step"] * (flow * islanded).sum(axis=1)[longest]
        return energy

    least = study_of(result)["method"].get("min_priority")
    below = {kind: result[f"{kind}_priority"].values < (-np.inf if least is None else least) for kind in SHED_KINDS}
    dropped = sum(by_start(f"{kind}_shed", below[kind]) for kind in SHED_KINDS)
    shed = sum(by_start(f"{kind}_shed", ~below[kind]) for kind in SHED_KINDS)
    sources = [
        Bars("Running generators", by_start("generator_power"), colour=RED),
        Bars("Emergency starts", by_start("emergency_power"), colour="#f2a878"),
        Bars("Renewables", by_start("renewable_power"), colour=YELLOW),
        Bars("Storage, net", by_start("storage_discharge") - by_start("storage_charge"), colour=BLUE),
        Bars("Dropped, uncounted", dropped, colour=PALE),
        Bars("Shed", shed, colour=INK, pooled="max"),
    ]
    marks: list[Mark] = [mark for mark in sources if np.nanmax(np.abs(mark.values)) > wording.ROUND_OFF]
    panel = Panel("Energy during the outage", f"{result.attrs['power_unit']}h", marks, height=1.2)
    caption = (
        "Each bar is one outage, the longest that the study asks for from that start. It shows one way through, "
        "not the cheapest. Bars shrink where the horizon's end cuts the outage short."
    )
    return [
        Chart(
            "outages", "What carries the site through each outage", periods(result, "Outage begins"), [panel], caption
        )
    ]
