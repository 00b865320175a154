"""What the keys of every method have in common."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from mgflow.prose import listing
from mgflow.spec.base import Fault, Key, Section
from mgflow.spec.generators import Generator
from mgflow.spec.horizon import TOLERANCE
from mgflow.spec.quantities import Measure, walk_series
from mgflow.spec.site import Site
from mgflow.spec.size import Size

# A moment's replacement, or None to leave it out.
Move = Callable[[float | str], float | str | None]


@dataclass(frozen=True)
class Traits:
    """What a method can do. They stand beside its keys, so that the audit and the report can ask without a solver."""

    rolls: bool = False  # it can be solved window by window
    sizes: bool = False  # it can choose the sizes of equipment
    compares_with_economic: bool = False  # its plan is the economic one with more asked of it
    rides_through_outages: bool = False  # it promises a run for each outage that the study names
    plans_known_outages: bool = False  # it honours grid.available
    sheds_in_plan: bool = False  # its plan may leave load unserved, if the study says so
    # False: an island throughout, on one bus, that may leave load unserved. What fails decides its course, so it
    # hands on no state.
    plans_with_grid: bool = True


class MethodKeys(Section):
    """The keys of one method. Each subclass has a literal `name`."""

    traits: ClassVar[Traits] = Traits()

    @property
    def promised_durations(self) -> list[float]:
        """The lengths of the outages that the plan must ride through, in hours."""
        return []

    @property
    def has_foresight(self) -> bool:
        return False

    @property
    def tail_rule(self) -> str:
        """How the series go on past the horizon: `series` or `repeat`. Empty if the plan ends there."""
        return ""

    @property
    def continues_series(self) -> bool:
        """Whether the site's series are read past the horizon, over the tail."""
        return self.tail_rule == "series"

    def tail_periods(self, site: Site) -> int:
        """For how long the plan goes on past the horizon."""
        return 0

    @property
    def plan_shedding(self) -> tuple[str, int | None]:
        """How the plan itself may shed, and the priority below which a known outage may drop loads."""
        return "forbid", None

    @property
    def accepted_delay(self) -> float | None:
        """The longest `emergency_start` that the loads can wait for, and that so counts as 0."""
        delay: float | None = self.stress_defaults().get("response_time")
        return delay

    def stress_defaults(self) -> dict[str, Any]:
        """The options that a stress test takes from the study."""
        return {}

    def with_outage_starts(self, move: Move) -> dict[str, Any] | None:
        """The keys that change if its outages begin elsewhere. None if nothing is then left for the method to do."""
        return {}

    def series(self, site: Site) -> Iterator[tuple[Key, Any, Measure]]:
        """The series among these keys."""
        return walk_series(self, ("method",))

    def generators(self) -> dict[str, Generator]:
        """Those that it may add to the site's, by dotted key."""
        return {}

    def cautions(self, site: Site) -> Iterator[str]:
        """Notes on how these keys were read."""
        yield from ()

    def size(self, site: Site, periods: int) -> Size:
        """Of one model over so many periods."""
        return Size(periods)

    def details(self) -> list[str]:
        """What `mgflow check` says after the method's name."""
        return []

    def sizing_faults(self, site: Site) -> Iterator[Fault]:
        """What among these keys no design can be proved under."""
        yield from ()

    def conflicts(self, site: Site) -> Iterator[Fault]:
        """What is wrong between these keys and the site. Keys are the study's: `method...` or `site...`."""
        yield from ()


def start_cautions(key: str, moments: list[float | str], site: Site) -> Iterator[str]:
    axis = site.time.axis
    periods = {
        str(moment) if isinstance(moment, str) else f"hour {moment:g}": axis.hours_at(moment) / axis.step
        for moment in moments
    }
    if inside := [name for name, period in periods.items() if abs(period - round(period)) > TOLERANCE]:
        yield (
            f"{key}: an outage from {listing(inside, 'or', most=4)} begins inside a period. "
            "It is taken to cover every period that it touches, so the site is tested as it stands when that period "
            "begins, and start delays count from then. To test that very moment, use a time.step on which it falls."
        )


def min_priority_faults(min_priority: int | None, site: Site) -> Iterator[Fault]:
    """A threshold above every load would protect nothing, and still be reported as a success."""
    priorities = site.priorities()
    if min_priority is not None and priorities and min_priority > priorities[-1]:
        yield (
            "method.min_priority",
            f"is {min_priority}, above every load's priority (the highest is {priorities[-1]}), so nothing would be "
            "protected. Lower it, or raise the priority of the critical loads.",
        )
