"""A column of text that stays in the file's bytes. Cells of one shape are read together, as a matrix."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

ERRORS = "surrogatepass"  # JSON can spell half a character
CELL_END = "\0"  # stands in for a separator, which cells may hold
ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
BLOCK = 1 << 17  # bytes that are searched at a time; fresh memory costs more than the search
Index = slice | np.ndarray


@dataclass(frozen=True)
class SameShape:
    """The cells that differ in their digits only."""

    shape: str
    rows: Index
    codes: np.ndarray  # a row for each cell, and a column for each character's first byte

    def number(self, places: Sequence[int]) -> np.ndarray:
        """What the digits at these places spell, for up to 17 of them."""
        number: np.ndarray = self.codes[:, places[0]].astype(np.int32 if len(places) < 9 else np.int64)
        for place in places[1:]:
            number *= 10
            number += self.codes[:, place]
        number -= ord("0") * int("1" * len(places))
        return number


class PackedCells(Sequence[str]):
    """Each cell is the UTF-8 text of `content` from its start up to its end."""

    def __init__(self, content: bytes, starts: np.ndarray, ends: np.ndarray) -> None:
        self.content, self.starts, self.ends = content, starts, ends

    @classmethod
    def of(cls, cells: Sequence[str]) -> "PackedCells":
        if isinstance(cells, PackedCells):
            return cells
        content = "\n".join([*cells, ""]).encode(errors=ERRORS)  # tidy cells hold no line ends
        ends = places_of(b"\n", content)
        return cls(content, np.append(0, ends + 1)[:-1], ends)

    @classmethod
    def repeated(cls, cell: str, count: int) -> "PackedCells":
        content = cell.encode(errors=ERRORS)
        return cls(content, np.broadcast_to(0, count), np.broadcast_to(len(content), count))

    def take(self, rows: Sequence[int] | Index) -> "PackedCells":
        rows = rows if isinstance(rows, slice) else np.asarray(rows, dtype=int)
        return PackedCells(self.content, self.starts[rows], self.ends[rows])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.take(index)
        return self.content[self.starts[index] : self.ends[index]].decode(errors=ERRORS)

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    @cached_property
    def _texts(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.content[start:end].decode("utf-8", ERRORS) for start, end in spans]

    @property
    def filled(self) -> np.ndarray:
        return self.ends > self.starts

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """Which cells have a shape that passes the test."""
        passed = np.zeros(len(self), dtype=bool)
        for start in range(0, len(self), BLOCK // 16):
            part = slice(start, start + BLOCK // 16)
            for same in self.take(part).by_shape:
                passed[part][same.rows] = bool(test(same.shape))
        return passed

    @cached_property
    def by_shape(self) -> list[SameShape]:
        lengths = self.ends - self.starts
        if len(self) and lengths.min() == lengths.max():
            return list(self._by_shape(slice(None), int(lengths[0])))
        return [same for rows in _groups(lengths) for same in self._by_shape(rows, int(lengths[rows[0]]))]

    def _by_shape(self, rows: Index, length: int) -> Iterator[SameShape]:
        starts = self.starts[rows]
        if not length:
            yield SameShape("", rows, np.zeros((len(starts), 0), np.uint8))
            return
        windows = np.ndarray(len(self.content) - length + 1, f"V{length}", self.content, strides=(1,))
        codes = windows[starts].view(np.uint8).reshape(-1, length)
        if _have_one_shape(codes):
            yield _same_shape(rows, codes)
            return
        rows, shapes = np.arange(len(self))[rows], np.frombuffer(codes.tobytes().translate(ZEROS), f"S{length}")
        for own in _groups(np.unique(shapes, return_inverse=True)[1]):
            yield _same_shape(rows[own], codes[own])


def places_of(wanted: bytes, content: bytes) -> np.ndarray:
    """Where any of the wanted bytes stands."""
    codes, found = np.frombuffer(content, np.uint8), [np.zeros(0, np.int32)]
    present = [code for code in wanted if code in content]
    for start in range(0, len(codes), BLOCK) if present else ():
        is_wanted = reduce(np.logical_or, (codes[start : start + BLOCK] == code for code in present))
        found.append(np.flatnonzero(is_wanted).astype(np.int32) + start)
    return np.concatenate(found)


def count_of(wanted: bytes, content: bytes) -> int:
    """`content.count(wanted)`, several times as fast for a single byte."""
    if len(wanted) != 1:
        return content.count(wanted)
    codes = np.frombuffer(content, np.uint8)
    return sum(int(np.count_nonzero(codes[at : at + BLOCK] == wanted[0])) for at in range(0, len(codes), BLOCK))


def reuse_memory(file_size: int) -> None:
    """Fresh memory for each passing array takes a fifth of a first read's time.

    glibc keeps freed memory up to twice the largest block that it has taken back, of at most 32 MB; see mallopt(3).
    """
    np.empty(min(10 * file_size, 30_000_000), np.uint8)


def _have_one_shape(codes: np.ndarray) -> bool:
    """They do if each column's lowest and highest byte are the same, or both digits."""
    length, spare = codes.shape[1], len(codes) % 64
    folded = codes[spare:].reshape(-1, 64 * length)  # numpy is slow on short rows
    if len(folded):
        codes = np.concatenate([codes[:spare].ravel(), folded.min(0), folded.max(0)]).reshape(-1, length)
    return codes.min(0).tobytes().translate(ZEROS) == codes.max(0).tobytes().translate(ZEROS)


def _same_shape(rows: Index, codes: np.ndarray) -> SameShape:
    shape = codes[0].tobytes().translate(ZEROS).decode(errors=ERRORS)
    # In UTF-8, the further bytes of a character begin with the bits 10.
    return SameShape(shape, rows, codes if shape.isascii() else codes[:, codes[0] >> 6 != 0b10])


def _groups(keys: np.ndarray) -> list[np.ndarray]:
    """The places of each key, in order."""
    if not len(keys):
        return []
    low, high = keys.min(), keys.max()
    if high - low < 30:
        return [np.flatnonzero(found) for key in range(low, high + 1) if (found := keys == key).any()]
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def filled_cells(cells: Sequence[str]) -> np.ndarray:
    return cells.filled if isinstance(cells, PackedCells) else np.fromiter(map(bool, cells), bool, len(cells))
