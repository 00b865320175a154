"""Keys of the two-stage stochastic method."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from mgflow.spec.base import Fault, Section
from mgflow.spec.methods.base import Method
from mgflow.spec.series import Series
from mgflow.spec.site import Site
from mgflow.spec.values import (
    Count,
    Duration,
    Moment,
    Moments,
    NonNegative,
    Number,
    PositiveDuration,
    Share,
    WholeNumber,
)


class SampledScenarios(Section):
    """Normal errors from each `forecast_std`, reduced by k-means."""

    samples: Count = Field(2000, description="Number of forecasts drawn.")
    keep: Count = Field(27, description="Number of scenarios kept, weighted by cluster size.")
    seed: WholeNumber = Field(1, description="Seed of the draw.")


class Scenario(Section):
    """One way that the forecast may turn out."""

    probability: Share = Field(description="Its probability.")
    set: dict[str, Series] = Field({}, description="Series of the site that it replaces, by dotted key.")


class Outage(Section):
    """One outage that may happen."""

    start: Moment = Field(description="When it begins.")
    duration: PositiveDuration = Field(description="How long it lasts.")
    probability: Share = Field(description="Its probability.")


class NormalDuration(Section):
    """A normal length, cut into seven durations one `std` apart."""

    mean: PositiveDuration = Field(description="Mean length.")
    std: Duration = Field(0.0, description="Standard deviation of the length.")


class RandomOutages(Section):
    """An outage of random start and length."""

    probability: Share = Field(description="Probability that there is an outage.")
    starts: Moments | None = Field(None, description="Equally likely moments at which it begins. Left out: all.")
    duration: NormalDuration = Field(description="Its length.")


def _form(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<mapping>"


Scenarios = Annotated[
    Annotated[SampledScenarios, Tag("<mapping>")] | Annotated[list[Scenario], Field(min_length=1), Tag("<list>")],
    Discriminator(_form),
]
Outages = Annotated[
    Annotated[RandomOutages, Tag("<mapping>")] | Annotated[list[Outage], Tag("<list>")], Discriminator(_form)
]


class Stochastic(Method):
    """The least expected cost plus weighted CVaR, over forecast scenarios and outages."""

    name: Literal["stochastic"] = Field(description="Selects this method.")
    scenarios: Scenarios = Field(default_factory=SampledScenarios, description="How to draw scenarios, or their list.")
    outages: Outages = Field([], description="A list of outages, or their distribution. The rest is no outage.")
    risk_weight: NonNegative = Field(0.0, description="Weight of the CVaR in the objective.")
    confidence: Annotated[Number, Field(ge=0, lt=1)] = Field(0.95, description="Confidence level of the CVaR.")
    foresight: bool = Field(False, description="Whether a dispatch may prepare for its outage.")
    recovery: Duration = Field(24.0, description="A run ends this long after its outage.")
    storage_mode: Literal["free", "locked"] = Field("free", description="Whether a run keeps the plan's storage modes.")

    def conflicts(self, site: Site) -> Iterator[Fault]:
        for name, load in site.loads.items():
            if load.value_of_lost_load is None:
                yield ("site", "loads", name, "value_of_lost_load"), "is missing. The stochastic method requires it."
