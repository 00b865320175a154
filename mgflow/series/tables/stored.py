"""Columns that a file stores as numbers or times. They stay arrays, and become text only where text is asked for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mgflow.series.tables.cells import Stored


class StoredCells(Sequence[str]):
    """`values` are floats, or datetime64 in seconds. Times are instants if `in_utc`, and else clock times."""

    def __init__(self, values: np.ndarray, in_utc: bool = False) -> None:
        self.values, self.in_utc = values, in_utc

    @property
    def are_times(self) -> bool:
        return self.values.dtype.kind == "M"

    def take(self, rows: Sequence[int] | np.ndarray) -> "StoredCells":
        return StoredCells(self.values[np.asarray(rows, dtype=int)], self.in_utc)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return StoredCells(self.values[index], self.in_utc)
        return self._text(self.values[index])

    def __iter__(self) -> Iterator[str]:
        if self.are_times:
            texts = np.datetime_as_string(self.values, timezone="UTC" if self.in_utc else "naive").tolist()
            return ("" if text == "NaT" else text for text in texts)
        return map(self._text, self.values)

    def _text(self, value: Any) -> str:
        if self.are_times:
            return "" if np.isnat(value) else f"{value}{'Z' * self.in_utc}"
        return "" if value != value else Stored(str(value).removesuffix(".0"))
