"""Failure samples as the simulation reads them. Samples that repeat are one history with a weight."""

from dataclasses import dataclass, fields

import numpy as np
import xarray as xr

from mgflow.methods.survivability.island import Island


def distinct_rows(*arrays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each distinct row of the arrays side by side, and for each row which of those it equals."""
    count = len(arrays[0])
    rows = [array.reshape(count, array.size // count) for array in arrays]
    parts = [np.packbits(row, axis=1) if row.dtype == bool else row.copy(order="C").view(np.uint8) for row in rows]
    table = np.ascontiguousarray(np.hstack([np.zeros((count, 1), dtype=np.uint8), *parts]))
    _, first, which = np.unique(table.view(f"V{table.shape[1]}")[:, 0], return_index=True, return_inverse=True)
    return first, which


@dataclass(frozen=True)
class Histories:
    """(time, unit, history): whether the unit would fail at the period's end, or to start at its beginning."""

    renewable_fails: np.ndarray
    renewable_fails_idle: np.ndarray
    generator_fails: np.ndarray
    generator_fails_start: np.ndarray
    storage_fails: np.ndarray
    weight: np.ndarray

    @staticmethod
    def of(samples: xr.Dataset, most: int | None = None) -> tuple["Histories", np.ndarray]:
        """The histories, and which one each sample is. `most` keeps the leading samples that hold no more."""
        draws = {name: samples[f"sample_{name}"].values for name in DRAWS}
        # A failure at the horizon's end changes nothing.
        first, which = distinct_rows(*(v if name.endswith("start") else v[:, :-1] for name, v in draws.items()))
        if most is not None and len(first) > most:
            return Histories.of(samples.isel(sample=slice(np.sort(first)[most])))
        arrays = (np.ascontiguousarray(np.moveaxis(values[first], 0, -1)) for values in draws.values())
        return Histories(*arrays, weight=np.bincount(which)), which  # type: ignore[misc]

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, which: np.ndarray | slice) -> "Histories":
        return Histories(*(np.ascontiguousarray(getattr(self, field.name)[..., which]) for field in fields(self)))

    def without_failures(self) -> "Histories":
        return Histories(*(np.zeros_like(getattr(self, field.name)[..., :1]) for field in fields(self)))

    def generators_running(self, island: Island) -> np.ndarray:
        """Committed and intact. No rule changes this, since all samples share the commitment."""
        on = island.on[..., None]
        lost = self.generator_fails_start & island.starts[..., None]
        lost[1:] |= (self.generator_fails & on)[:-1]
        return on & ~ever(lost)

    def storage_working(self, island: Island) -> np.ndarray:
        return island.site.storage.available.astype(bool)[..., None] & ~before(self.storage_fails)


DRAWS = [field.name for field in fields(Histories)][:-1]


def ever(events: np.ndarray) -> np.ndarray:
    """Whether an event has come in this period or an earlier one. A loop is many times faster than `accumulate`."""
    seen = events.copy()
    for t in range(1, len(seen)):
        seen[t] |= seen[t - 1]
    return seen


def before(events: np.ndarray) -> np.ndarray:
    """Whether an event has come in an earlier period."""
    return ever(np.concatenate([np.zeros_like(events[:1]), events[:-1]]))
