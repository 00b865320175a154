"""The lines inside the site."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, field_validator

from mgflow.prose import first_few
from mgflow.spec.base import Fault, Key, Section, suggest
from mgflow.spec.values import Name, NonNegative, Positive

if TYPE_CHECKING:
    from mgflow.spec.site import Site

DEFAULT_VOLTAGE_LIMITS = (0.95, 1.05)
REACTIVE_SHARE = 0.6
# Flows come from dense matrices of buses by buses.
MAX_BUSES = 2000


class Line(Section):
    """A line or cable between two buses."""

    from_bus: Name = Field(alias="from", description="The bus at one end. Flows away from it count as positive.")
    to_bus: Name = Field(alias="to", description="The bus at the other end.")
    resistance: NonNegative = Field(default=0.0, description="Resistance of one phase, in ohms.")
    reactance: NonNegative = Field(default=0.0, description="Reactance of one phase, in ohms.")
    limit: Positive | None = Field(default=None, description="Highest apparent power: kVA, or MVA in a site in MW.")

    def faults(self) -> Iterator[Fault]:
        for key, bus in (("from", self.from_bus), ("to", self.to_bus)):
            if not bus.strip() or not bus.isprintable():
                yield key, f"is {bus!r}, which is blank or holds a control character. Rename the bus."
        if self.from_bus == self.to_bus:
            yield "to", f"is {self.to_bus}, the same bus as `from`. A line joins two buses."
        if self.resistance == self.reactance == 0:
            yield "", "has no impedance. Give it a resistance or a reactance, or make its two ends one bus."


class Network(Section):
    """Buses and lines, with lossless linearised AC flows."""

    file: Path | None = Field(
        default=None, description="A pandapower JSON file with the buses, lines and transformers."
    )
    voltage_kv: Positive | None = Field(
        default=None, description="Nominal line-to-line voltage in kV. Required without a `file`."
    )
    voltage_limits: list[Positive] | None = Field(
        default=None,
        min_length=2,
        max_length=2,
        description="Lowest and highest voltage, per unit. Left out: those of the `file`, else 0.95 and 1.05.",
    )
    lines: dict[str, Line] = Field(
        default={},
        description="The lines, by name. Their ends name the buses. They add to the `file`'s, or replace them by name.",
    )

    @field_validator("file", mode="before")
    @classmethod
    def _name_of_file(cls, value: Any) -> Any:
        if not isinstance(value, str | Path) or not str(value).strip():
            raise ValueError("must be the name of a pandapower JSON file.")
        return value

    def faults(self) -> Iterator[Fault]:
        if self.file is None and self.voltage_kv is None:
            yield "voltage_kv", "is missing. Give the nominal line-to-line voltage, such as 0.4, or name a `file`."
        if self.file is None and not self.lines:
            yield "lines", "is missing. Give at least one line, or name a `file`."
        if self.voltage_limits:
            low, high = self.voltage_limits
            if not (low < high and low <= 1 <= high < 2):
                yield (
                    "voltage_limits",
                    f"is [{low:g}, {high:g}], but must lie around 1 per unit, the lower first, such as [0.95, 1.05].",
                )

    def conflicts(self, site: "Site") -> Iterator[Fault]:
        """What is wrong between the network and the components. Keys are relative to the site."""
        for key, component in connected(site):
            if component.bus is None:
                yield (*key, "bus"), "is missing. With a network, the grid and every component need a bus."
            if key[0] in ("generators", "storage", "renewables"):
                low, high = reactive_range(component)
                if low > high:
                    given = "q_max" if component.q_min is None else "q_min"
                    yield (*key, given), f"leaves no room: q_min is {low:g}, above a q_max of {high:g}. Set both."
        if self.file is None:  # a file's lines are checked when it is read
            yield from topology_faults(site, self.lines)


def connected(site: "Site") -> list[tuple[Key, Any]]:
    """All that has a bus, the grid first."""
    grid: list[tuple[Key, Any]] = [(("grid",), site.grid)] if site.grid else []
    return [*grid, *site.components()]


def reactive_range(unit: Any) -> tuple[float, float]:
    """`q_min` and `q_max` of a generator, storage or renewable, with their defaults."""
    rating = max(getattr(unit, key, 0.0) for key in ("p_max", "charge_max", "discharge_max"))
    default = REACTIVE_SHARE * rating
    return 0.0 - default if unit.q_min is None else unit.q_min, default if unit.q_max is None else unit.q_max


def buses_of(lines: Mapping[str, Line]) -> list[str]:
    return list(dict.fromkeys(bus for line in lines.values() for bus in (line.from_bus, line.to_bus)))


def topology_faults(site: "Site", lines: Mapping[str, Line]) -> Iterator[Fault]:
    """Buses that no line has, and buses that no path joins to the grid's."""
    assert site.network
    buses = buses_of(lines)
    source = ("network", "lines" if site.network.file is None else "file")
    if len(buses) > MAX_BUSES:
        yield source, f"has {len(buses):,} buses, over the limit of {MAX_BUSES:,}. Merge those that lie close together."
        return
    used = [(key, part.bus) for key, part in connected(site) if part.bus is not None]
    for key, bus in used:
        if bus not in buses:
            yield (*key, "bus"), f"is {bus}, an unknown bus: no line of the network ends there. {suggest(bus, buses)}"
    root = next((bus for _, bus in used if bus in buses), buses[0])
    reached = _reached_from(root, lines)
    if cut_off := [bus for bus in buses if bus not in reached]:
        yield (
            source,
            f"leaves bus {first_few(cut_off, 8)} cut off: no path of lines leads there from bus {root}. "
            "Add the line that connects them, or check the spelling of the lines' ends.",
        )


def _reached_from(root: str, lines: Mapping[str, Line]) -> set[str]:
    neighbours: dict[str, set[str]] = {}
    for line in lines.values():
        neighbours.setdefault(line.from_bus, set()).add(line.to_bus)
        neighbours.setdefault(line.to_bus, set()).add(line.from_bus)
    reached, frontier = {root}, [root]
    while frontier:
        found = neighbours[frontier.pop()] - reached
        reached |= found
        frontier += found
    return reached
