"""Keys of the islanding method."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from mgflow.spec.base import Fault, Section
from mgflow.spec.methods.base import Method, min_priority_faults
from mgflow.spec.site import Site
from mgflow.spec.values import Duration, Durations, Integer, Moments, NonNegative, Number


class ForecastError(Section):
    """How much worse than forecast the site is in every period that a run decides."""

    load: Annotated[Number, Field(ge=-1)] = Field(default=0.0, description="Share by which `loads` are higher.")
    renewables: Annotated[Number, Field(le=1)] = Field(default=0.0, description="Share by which renewables are lower.")


class Islanding(Method):
    """The cheapest plan that rides through each of a set of outages."""

    name: Literal["islanding"] = Field(description="Selects this method.")
    duration: Durations = Field(
        description="Length of each outage, or a list of the lengths that it may have. It stops at the horizon's end."
    )
    starts: Moments | None = Field(
        default=None, description="Moments at which an outage may begin. Left out: every period."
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
        description="Loads of lower priority may be dropped during an outage, uncounted. Left out: none may.",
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
    algorithm: Literal["auto", "integrated", "benders"] = Field(
        default="auto", description="How to solve it. All give the same optimum."
    )

    def conflicts(self, site: Site) -> Iterator[Fault]:
        for index, start in enumerate(self.starts or []):
            yield from site.time.moment_faults(("method", "starts", index), start)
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
