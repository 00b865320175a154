"""A network as read, whatever its source."""

from dataclasses import dataclass, field

from mgflow.spec.network import Line


@dataclass(frozen=True)
class Feeder:
    voltage_kv: float
    buses: list[str]
    lines: dict[str, Line]
    min_voltage: dict[str, float] = field(default_factory=dict)  # per unit, for the buses that a file limits
    max_voltage: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
