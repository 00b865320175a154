"""What a diagnosis finds, as figures beside the sentence that states them."""

from dataclasses import dataclass
from typing import Any, Self

import xarray as xr

from mgflow.clock import describe_period

POWER, FUEL, STORED_ENERGY, SURPLUS = "power", "fuel", "stored energy", "surplus"


@dataclass(frozen=True)
class Shortfall:
    """Where the balance first fails, and how badly from then on. Times are periods."""

    cause: str
    period: int
    peak: float  # power
    load: float  # that must be served at the peak
    outage: tuple[int, int] | None = None  # the start and end of the unannounced outage that fails
    failed_unit: str = ""
    network_limit: str = ""  # the one that binds, in words

    def figures(self, inputs: xr.Dataset) -> dict[str, Any]:
        """As in summary.json."""
        has_share = self.cause != SURPLUS and 0 < self.peak <= self.load * (1 + 1e-6)
        figures = {
            "cause": self.cause,
            "at": describe_period(inputs, self.period),
            "period": self.period,
            "peak_power": self.peak,
            "share_of_load": min(self.peak / self.load, 1.0) if has_share else None,
        }
        if self.outage:
            start, end = self.outage
            figures["outage_from"] = describe_period(inputs, start)
            figures["hours_into_outage"] = (self.period - start) * float(inputs.attrs["step"])
            figures["outage_hours"] = (end - start) * float(inputs.attrs["step"])
        names = {"failed_unit": self.failed_unit, "network_limit": self.network_limit}
        return figures | {key: name for key, name in names.items() if name}


class Reason(str):
    """A sentence, with the shortfall that it tells of, and any further keys of the summary."""

    shortfall: Shortfall | None
    findings: dict[str, Any]

    def __new__(cls, text: str, shortfall: Shortfall | None = None, **findings: Any) -> Self:
        reason = super().__new__(cls, text)
        reason.shortfall, reason.findings = shortfall, findings
        return reason


def shortfall_of(reason: str | None) -> Shortfall | None:
    return reason.shortfall if isinstance(reason, Reason) else None
