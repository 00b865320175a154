"""The solver and when it stops."""

from typing import Annotated

from pydantic import Field

from mgflow.spec.base import Section
from mgflow.spec.values import Count, PositiveDuration, Share


class Solver(Section):
    """The solver and when it stops."""

    name: str = Field(default="highs", description="`highs`, or any other solver that linopy finds.")
    gap: Share = Field(default=1e-4, description="Relative gap at which a schedule counts as optimal.")
    time_limit: PositiveDuration = Field(
        default=1 / 6, description="Longest time to search. A plain number is hours, like every duration."
    )
    threads: Annotated[Count, Field(le=1024)] = Field(default=1, description="Threads for one case.")
    options: dict[str, bool | int | float | str] = Field(
        default={}, description="Options passed to the solver as they are."
    )
