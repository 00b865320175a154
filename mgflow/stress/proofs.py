"""The run that stands behind each start's figures: an order for the rule, or a whole run from the solver."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from mgflow.island.runs import ABSENT, STORED, replay
from mgflow.island.site import Island
from mgflow.island.state import Order
from mgflow.scenarios.outages import describe_runs, stress_runs


class Proofs:
    """A run of the rule is made for `planned` periods. Its `length` may be less, or more if it goes on in the trunk."""

    def __init__(self, island: Island) -> None:
        self.island, starts = island, len(island.longest)
        self.order, self.planned, self.length = np.full(starts, ABSENT), np.zeros(starts, int), np.zeros(starts, int)
        self._solved: list[xr.Dataset] = []
        self._source = np.zeros(starts, int)

    def take_order(self, start: np.ndarray, order: Order, planned: np.ndarray, length: np.ndarray) -> None:
        self.order[start], self.planned[start], self.length[start] = order.code, planned, length

    def take_runs(self, runs: xr.Dataset, length: np.ndarray, which: np.ndarray) -> None:
        if which.any():
            start = runs["run_first"].values[which]
            self.order[start], self.planned[start], self.length[start] = STORED, length[which], length[which]
            self._source[start] = len(self._solved)
            self._solved.append(runs.isel(run=np.flatnonzero(which), offset=slice(max(length[which].max(), 1))))

    def copy(self, start: np.ndarray, other: "Proofs") -> None:
        self.order[start], self.planned[start] = other.order[start], other.planned[start]
        self.length[start], self._source[start] = other.length[start], other._source[start] + len(self._solved)
        self._solved += other._solved

    def store(self, start: np.ndarray) -> None:
        """Keep these runs whole, in place of their orders."""
        planned = np.maximum(self.planned, self.length)[start]
        for found, runs in list(replay(self.island, start, self.order[start], planned, self.length[start])):
            self.take_runs(runs, self.length[found], np.ones(len(found), dtype=bool))

    def stored(self) -> Iterator[xr.Dataset]:
        for source, runs in enumerate(self._solved):
            start = runs["run_first"].values
            if len(rows := np.flatnonzero((self.order[start] == STORED) & (self._source[start] == source))):
                flows = {name: each[rows] for name, each in runs.variables.items() if "offset" in each.dims}
                yield stress_runs(start[rows], (start + self.length[start])[rows], flows)


def gathered(
    parts: Sequence[Sequence[xr.Dataset]], lost: Sequence[str], prefix: str, run: str, offset: str
) -> xr.Dataset:
    """Stored runs as the variables `PREFIX_*`, by start and then by lost unit. `parts` holds those of each loss."""
    flat = [(name, runs) for name, some in zip(lost, parts, strict=True) for runs in some]
    if not flat:
        return xr.Dataset()
    start, end = (np.concatenate([runs[name].values for _, runs in flat]) for name in ("run_first", "run_end"))
    failed, rank = np.concatenate([[name] * runs.sizes["run"] for name, runs in flat]), np.argsort(start, kind="stable")
    width, edges = max(int((end - start).max()), 1), np.cumsum([0, *(runs.sizes["run"] for _, runs in flat)])
    found = dict(describe_runs(start[rank], end[rank], start[rank], end[rank], failed[rank]).variables)
    for name, example in flat[0][1].data_vars.variables.items():
        if "offset" in example.dims:
            shape = np.max([runs[name].shape[2:] for _, runs in flat], axis=0).astype(int)
            values = np.full((len(start), width, *shape), np.nan)
            for first, (_, runs) in zip(edges, flat, strict=False):
                part = runs.variables[name].values[:, :width]
                values[first:][tuple(map(slice, part.shape))] = part
            values[np.arange(width) >= (end - start)[:, None]] = np.nan
            found[name] = xr.Variable(example.dims, values[rank], example.attrs)
    dimensions = {"run": run, "offset": offset}
    return xr.Dataset(
        {
            str(name).replace("run", prefix, 1): (
                [dimensions.get(str(d), d) for d in each.dims],
                each.values,
                each.attrs,
            )
            for name, each in found.items()
        }
    )


def as_variables(proofs: Sequence[Proofs], lost: Sequence[str], prefix: str, run: str, offset: str) -> xr.Dataset:
    """The runs that are kept whole and, unless that is all of them, the orders for the others."""
    found = gathered([list(each.stored()) for each in proofs], lost, prefix, run, offset)
    if all((each.order == STORED).all() for each in proofs):
        return found
    for name, unit in (("order", "1"), ("planned", "period"), ("length", "period")):
        values = np.array([getattr(each, name) for each in proofs], dtype=np.int32)
        found[f"{prefix}_{name}"] = ("loss", "start"), values, {"units": unit}
    return found
