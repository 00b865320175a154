"""Keys of the chance-constrained method."""

from typing import Annotated, Literal

from pydantic import Field

from mgflow.spec.methods.base import Method
from mgflow.spec.values import Duration, Number, PositiveDuration


class Chance(Method):
    """The cheapest plan, reserves included, that switches to an island with a given probability in every period."""

    name: Literal["chance"] = Field(description="Selects this method.")
    psi: dict[int, Annotated[Number, Field(ge=0, lt=1)]] = Field(
        min_length=1, description="For each priority, the least probability of successful islanding."
    )
    response_time: PositiveDuration = Field(0.25, description="Time within which a generator must ramp to its reserve.")
    sustain: Duration | None = Field(
        None, description="For how long storage must hold its reserve. Left out: `response_time`."
    )
