"""Dispatchable generators."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from mgflow.spec.base import Fault, Section
from mgflow.spec.quantities import CostSeries, Flags, ProbabilitySeries, ReserveCost, reserve_cost_field
from mgflow.spec.values import EMPTY_IS_ABSENT, Duration, Name, NonNegative, Number, Positive, Share


class Block(Section):
    """A stretch of a generator's output with one marginal cost. It begins where the block before it ends."""

    up_to: Positive = Field(description="The output at which the block ends.")
    cost: Number = Field(description="Cost per unit of energy within the block.")


def _cost_form(value: Any) -> str:
    return "<blocks>" if isinstance(value, list | tuple) else "<number>"


MarginalCost = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[list[Block], Field(min_length=1), Tag("<blocks>")],
    Discriminator(_cost_form),
]


class GeneratorState(Section):
    """How a generator stood just before the horizon."""

    running: bool | None = Field(
        default=None, description="Whether it was on. Left out, a `power` above 0 says that it was."
    )
    since: Duration | None = Field(default=None, description="For how long it had been so. Left out: long enough.")
    power: NonNegative | None = Field(default=None, description="Its output. Left out, the first ramp is free.")

    @property
    def is_running(self) -> bool:
        return bool(self.power) if self.running is None else self.running

    def faults(self) -> Iterator[Fault]:
        if self.running is None and self.power is None:
            yield "", "does not say how the unit stood. Add `running: true` or `running: false`."
        if self.running is False and self.power:
            yield "power", f"is {self.power:g}, but running is false. Remove one of them."


class Generator(Section):
    """A unit that gives nothing when off, and between `p_min` and `p_max` when on."""

    p_max: NonNegative = Field(description="Highest output.")
    p_min: NonNegative = Field(default=0.0, description="Lowest output while on.")
    marginal_cost: MarginalCost = Field(
        default=0.0,
        description="Cost per unit of energy: a number, or blocks from zero output upward with rising cost.",
    )
    no_load_cost: NonNegative = Field(default=0.0, description="Cost of each hour on.")
    start_cost: NonNegative = Field(default=0.0, description="Cost of each start.")
    stop_cost: NonNegative = Field(default=0.0, description="Cost of each stop.")
    min_up: Duration = Field(default=0.0, description="Shortest time on after a start.")
    min_down: Duration = Field(default=0.0, description="Shortest time off after a stop.")
    ramp_up: NonNegative | None = Field(default=None, description="Largest rise of output per hour.")
    ramp_down: NonNegative | None = Field(default=None, description="Largest fall of output per hour.")
    initial: Annotated[GeneratorState | None, EMPTY_IS_ABSENT] = Field(
        default=None, description="How it stood before the horizon. Left out, the earlier state is free."
    )
    energy_limit: NonNegative | None = Field(
        default=None, description="Most energy over the horizon: the fuel on site, or an emission allowance."
    )
    emergency_start: Duration | None = Field(
        default=None, description="From this long after an outage begins, it can give power though the plan has it off."
    )
    available: Flags = Field(default=True, description="False where it must be off, as for maintenance.")
    must_run: Flags = Field(default=False, description="True where it must be on.")
    reserve_cost: ReserveCost = reserve_cost_field()
    standby_cost: CostSeries = Field(
        default=0.0, description="Cost per unit and hour of holding emergency power ready (`stochastic`)."
    )
    failure_probability: ProbabilitySeries = Field(
        default=0.0, description="Probability per hour that it fails for good while it runs (`survivability`)."
    )
    start_failure_probability: Share = Field(
        default=0.0, description="Probability that a start fails (`survivability`)."
    )
    bus: Name | None = Field(default=None, description="The bus that it connects to. Required with a `network`.")
    q_min: Number | None = Field(default=None, description="Lowest reactive power while on. Left out: -0.6 of `p_max`.")
    q_max: Number | None = Field(default=None, description="Highest reactive power while on. Left out: 0.6 of `p_max`.")

    def faults(self) -> Iterator[Fault]:
        if self.p_min > self.p_max:
            yield "p_min", f"is {self.p_min:g}, above p_max ({self.p_max:g}). Lower it, or raise p_max."
        if self.initial and (self.initial.power or 0) > self.p_max:
            yield "initial.power", f"is {self.initial.power:g}, above p_max ({self.p_max:g}). Lower it."
        if isinstance(self.marginal_cost, list):
            yield from self._block_faults(self.marginal_cost)

    def _block_faults(self, blocks: list[Block]) -> Iterator[Fault]:
        for index, (before, block) in enumerate(pairwise(blocks), start=1):
            if block.up_to <= before.up_to:
                yield (
                    ("marginal_cost", index, "up_to"),
                    f"is {block.up_to:g}, not above the block before it ({before.up_to:g}). "
                    "List the blocks from zero output upward, each with the output at which it ends.",
                )
            if block.cost < before.cost:
                yield (
                    ("marginal_cost", index, "cost"),
                    f"is {block.cost:g}, below the block before it ({before.cost:g}). Costs must rise with output. "
                    "For a unit that is more efficient at full load, use no_load_cost.",
                )
        if (top := max(block.up_to for block in blocks)) < self.p_max:
            yield "marginal_cost", f"ends at {top:g}, below p_max ({self.p_max:g}). Let the last block reach p_max."
