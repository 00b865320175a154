"""Keys of the islanding method."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from mgflow.prose import count, listing
from mgflow.spec.base import Fault, Section, suggest
from mgflow.spec.horizon import TOLERANCE
from mgflow.spec.limits import MAX_PERIODS
from mgflow.spec.methods.base import MethodKeys, Move, Traits, min_priority_faults, start_cautions
from mgflow.spec.site import MAX_COMPONENT_PERIODS, Site
from mgflow.spec.size import Size
from mgflow.spec.stress import SUSTAIN
from mgflow.spec.values import (
    EMPTY_IS_ABSENT,
    Duration,
    Durations,
    Integer,
    Moments,
    Names,
    NonNegative,
    Number,
    PositiveDuration,
)

ALL_GENERATORS = "generators"


class ForecastError(Section):
    """How much worse than forecast the site is in an outage and its recovery."""

    load: Annotated[Number, Field(ge=-1)] = Field(default=0.0, description="Share by which `loads` are higher.")
    renewables: Annotated[Number, Field(le=1)] = Field(default=0.0, description="Share by which renewables are lower.")


class Islanding(MethodKeys):
    """The cheapest plan that rides through each of a set of outages."""

    traits = Traits(
        rolls=True, sizes=True, compares_with_economic=True, rides_through_outages=True, plans_known_outages=True
    )

    name: Literal["islanding"] = Field(description="Selects this method.")
    duration: Durations = Field(description="Length of each outage, or a list of the lengths that it may have.")
    starts: Moments | None = Field(
        default=None,
        description="Moments at which an outage may begin. Left out: the start of every period.",
    )
    recovery: Duration = Field(default=24.0, description="A run ends this long after its outage.")
    foresight: bool = Field(
        default=False,
        description="False: a run equals the plan until its outage begins. True: it may prepare from the start.",
    )
    storage_mode: Literal["free", "locked"] = Field(
        default="free",
        description="`free`: a run may switch storage between its modes. `locked`: the plan's modes hold.",
    )
    min_priority: Integer | None = Field(
        default=None,
        description="Loads of lower priority need not be served during an outage. Left out: all must be.",
    )
    shedding: Literal["forbid", "last_resort"] = Field(
        default="forbid",
        description="`last_resort`: shed the least energy, priority by priority, then find the least cost.",
    )
    forecast_error: ForecastError = Field(
        default_factory=ForecastError, description="How much worse than forecast the site is in a run."
    )
    redispatch_limit: NonNegative | None = Field(
        default=None, description="A run's output stays within this share of `ramp_up` × step of the plan's."
    )
    response_time: Duration | None = Field(
        default=None,
        description="How long the loads can wait for power when the grid goes. Left out: it is only reported.",
    )
    sustain: PositiveDuration = Field(
        default=SUSTAIN, description="For how long storage and fuel must last at the power that takes over the load."
    )
    one_fails: Annotated[Names | None, EMPTY_IS_ABSENT] = Field(
        default=None,
        description="Units of which any one may fail as an outage begins, or `generators` for all of those.",
    )
    past_horizon: Literal["none", "series", "repeat"] = Field(
        default="none",
        description="`none`: the horizon's end cuts outages short. Else the plan goes on, and the series go on "
        "(`series`) or begin again (`repeat`).",
    )
    algorithm: Literal["auto", "integrated", "benders"] = Field(
        default="auto", description="How to solve it. All give the same optimum."
    )

    @property
    def promised_durations(self) -> list[float]:
        return self.duration

    @property
    def has_foresight(self) -> bool:
        return self.foresight

    @property
    def tail_rule(self) -> str:
        return "" if self.past_horizon == "none" else self.past_horizon

    def tail_periods(self, site: Site) -> int:
        """The longest outage less one step, or more for one that begins inside the last period."""
        if self.past_horizon == "none":
            return 0
        axis = site.time.axis
        latest = max([axis.hours - axis.step, *map(axis.hours_at, self.starts or [])])
        return max(math.ceil((latest + max(self.duration)) / axis.step - TOLERANCE) - axis.periods, 0)

    def failing_units(self, site: Site) -> list[str]:
        """Those that `one_fails` names, each once and in the site's order."""
        named = set(self.one_fails or [])
        named |= set(site.generators) if ALL_GENERATORS in named else set()
        return [name for name in _units(site) if name in named]

    def stress_defaults(self) -> dict[str, Any]:
        keys = {"min_priority", "storage_mode", "response_time", "sustain", "one_fails", "forecast_error"}
        return self.model_dump(include=keys)

    def with_outage_starts(self, move: Move) -> dict[str, Any] | None:
        if self.starts is None:
            return {}
        starts = [moment for moment in map(move, self.starts) if moment is not None]
        return {"starts": starts} if starts else None

    def cautions(self, site: Site) -> Iterator[str]:
        yield from start_cautions("method.starts", self.starts or [], site)
        hours = site.time.axis.hours
        if self.past_horizon == "repeat" and site.time.start and 1 < hours % 24 < 23:  # the clocks may have changed
            yield (
                f"method.past_horizon: the horizon of {hours:g} h is no whole number of days, so the series begin "
                "again at another time of day. Plan whole days, or set `past_horizon: series`."
            )

    def size(self, site: Site, periods: int) -> Size:
        starts, step = min(len(self.starts or range(periods)), periods), site.time.step
        tail, chains = self.tail_periods(site), starts * (1 + len(self.failing_units(site)))
        lengths = [min((hours + self.recovery) / step, periods + tail) for hours in self.duration]
        after = sum(length - max(length - tail, 0) ** 2 / periods / 2 for length in lengths)  # the end cuts late runs
        if self.foresight:
            remedy = "Set foresight: false, name fewer `starts`, or solve it in windows with `rolling`"
            return Size(periods + tail + chains * (after + len(lengths) * periods / 2), "method.foresight", remedy)
        remedy = "Solve it in windows with `rolling`, name fewer `starts`, or shorten `recovery`"
        return Size(periods + tail + chains * after, remedy=remedy)

    def details(self) -> list[str]:
        lengths = " or ".join(f"{hours:g}" for hours in self.duration)
        starts = "any period" if self.starts is None else count(len(self.starts), "start")
        loads = (
            "all loads" if self.min_priority is None else f"the loads whose priority is at least {self.min_priority}"
        )
        failing = ["any one generator" if name == ALL_GENERATORS else name for name in self.one_fails or []]
        lost = [f"also with {listing(failing, 'or', most=6)} lost"] * bool(failing)
        return [f"for outages of {lengths} h from {starts}", f"serving {loads}", *lost]

    def conflicts(self, site: Site) -> Iterator[Fault]:
        starts = enumerate(self.starts or [])
        faults = [fault for index, at in starts for fault in site.time.moment_faults(("method", "starts", index), at)]
        yield from faults or self._tail_faults(site)
        yield from self._failure_faults(site)
        yield from min_priority_faults(self.min_priority, site)
        if self.min_priority is not None:
            reason = "method.min_priority"
        elif self.shedding == "last_resort" and len(site.priorities()) > 1:
            reason = "last_resort over several priorities"
        else:
            return
        for name, load in site.flexible_loads.items():
            if load.priority is None:
                yield (
                    ("site", "flexible_loads", name, "priority"),
                    f"is missing. With {reason} it is required, or this load would outrank all others. Add it.",
                )

    def sizing_faults(self, site: Site) -> Iterator[Fault]:
        if self.shedding == "last_resort":
            remedy = "Set it to forbid, and give min_priority for the loads that may be dropped"
            yield "method.shedding", f"is last_resort, under which sizing would prove no outage survived. {remedy}."
        axis, longest = site.time.axis, max(self.duration)
        if self.past_horizon != "none" or any(self.conflicts(site)):
            return
        if min(map(axis.hours_at, self.starts or [0])) + longest > axis.hours + TOLERANCE:
            yield (
                "method.duration",
                f"is {longest:g} h, and the horizon's end cuts every such outage short, so sizing would prove nothing. "
                "Set `past_horizon: repeat`, or lengthen the horizon.",
            )

    def _failure_faults(self, site: Site) -> Iterator[Fault]:
        units = _units(site)
        for name in self.one_fails or []:
            if name == ALL_GENERATORS and not site.generators and name not in units:
                yield "method.one_fails", "names the generators, but the site has none. Name other units, or remove it."
            elif name not in (*units, ALL_GENERATORS):
                advice = suggest(name, [*units, ALL_GENERATORS])
                yield "method.one_fails", f'has "{name}", which is no generator, storage or renewable. {advice}'

    def _tail_faults(self, site: Site) -> Iterator[Fault]:
        if not (tail := self.tail_periods(site)):
            return
        periods = site.time.axis.periods + tail
        if periods > MAX_PERIODS or periods * len(list(site.components())) > MAX_COMPONENT_PERIODS:
            yield "method.past_horizon", f"would add {tail:,} periods, which is too many. Shorten method.duration."
        for name, load in site.loads.items():
            if self.continues_series and load.demand_response and isinstance(load.demand_response.elasticity, list):
                yield (
                    ("site", "loads", name, "demand_response", "elasticity"),
                    "is a matrix, which ends with the horizon. Give `self` and `cross`, or set `past_horizon: repeat`.",
                )


def _units(site: Site) -> list[str]:
    return [*site.generators, *site.storage, *site.renewables]
