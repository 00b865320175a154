"""The lines inside the site."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from mgflow.spec.base import Fault, Section
from mgflow.spec.values import Name, NonNegative, Positive

if TYPE_CHECKING:
    from mgflow.spec.site import Site


class Line(Section):
    """A line or cable between two buses."""

    from_bus: Name = Field(alias="from", description="The bus at one end.")
    to_bus: Name = Field(alias="to", description="The bus at the other end.")
    resistance: NonNegative = Field(0.0, description="Resistance in ohms.")
    reactance: NonNegative = Field(0.0, description="Reactance in ohms.")
    limit: NonNegative | None = Field(None, description="Highest apparent power.")

    def faults(self) -> Iterator[Fault]:
        if self.from_bus == self.to_bus:
            yield "to", f"is {self.to_bus}, the same bus as `from`. A line joins two buses."
        if self.resistance == self.reactance == 0:
            yield "", "has no impedance. Give it a resistance or a reactance."


class Network(Section):
    """Buses and lines, with lossless linearised AC flows."""

    voltage_kv: Positive = Field(description="Nominal line-to-line voltage in kV.")
    voltage_limits: list[Positive] = Field(
        [0.95, 1.05], min_length=2, max_length=2, description="Lowest and highest voltage, per unit."
    )
    lines: dict[str, Line] = Field({}, description="The lines, by name. Their ends name the buses.")

    def conflicts(self, site: "Site") -> Iterator[Fault]:
        """What is wrong between the network and the components. Keys are relative to the site."""
        for key, component in [*site.components(), *([(("grid",), site.grid)] if site.grid else [])]:
            if component.bus is None:
                yield (*key, "bus"), "is missing. With a network, the grid and every component need a bus."
