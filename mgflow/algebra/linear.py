"""Arrays of linear expressions that broadcast like numpy's.

linopy aligns labels at every operator, which costs some 70 ms a constraint however small it is. A sweep or a
rolling year builds thousands of models, so terms are gathered here as sparse rows, which carry their labels along.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add
from typing import Any, Union

import numpy as np
from scipy import sparse

from mgflow.algebra.axes import Axes, Axis, broadcast_axes, index_axes

Operand = Union["Linear", np.ndarray, float]


@dataclass(frozen=True)
class Relation:
    """`difference <= 0`, `>= 0` or `= 0`, element by element."""

    difference: "Linear"
    sign: str


class Linear:
    """Element i, counted row by row, is `terms[i] @ variables + constant.flat[i]`."""

    __array_ufunc__ = None  # numpy then leaves `array * linear` to this class

    def __init__(self, terms: sparse.csr_array, constant: np.ndarray, axes: Axes = ()) -> None:
        self.terms = terms
        self.constant = constant
        self.axes = (None,) * (constant.ndim - len(axes)) + axes

    @staticmethod
    def of(value: Operand) -> "Linear":
        if isinstance(value, Linear):
            return value
        constant = np.asarray(value, dtype=float)
        return Linear(_no_terms(constant.size), constant)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def varies(self) -> np.ndarray:
        """Which elements depend on a variable."""
        nonzero_before = np.append(0, np.cumsum(self.terms.data[: self.terms.nnz] != 0))
        return (np.diff(nonzero_before[self.terms.indptr]) > 0).reshape(self.shape)

    def along(self, *axes: Axis | None) -> "Linear":
        """The same expressions, with these as their first axes."""
        return Linear(self.terms, self.constant, (*axes, *self.axes[len(axes) :]))

    def terms_over(self, width: int) -> sparse.csr_array:
        """The terms with a column for each of `width` variables, some of which came after this expression."""
        terms = self.terms
        if terms.shape[1] == width:
            return terms
        return sparse.csr_array((terms.data, terms.indices, terms.indptr), shape=(terms.shape[0], width))

    def value(self, variables: np.ndarray) -> np.ndarray:
        return self.constant + (self.terms @ variables[: self.terms.shape[1]]).reshape(self.shape)

    def _positions(self) -> np.ndarray:
        return np.arange(self.constant.size).reshape(self.shape)

    def _pick(self, positions: np.ndarray) -> "Linear":
        flat = np.ravel(positions)
        terms = self.terms[flat] if self.terms.nnz else _no_terms(len(flat))
        return Linear(terms, self.constant.ravel()[flat].reshape(np.shape(positions)))

    def __getitem__(self, index: Any) -> "Linear":
        return self._pick(self._positions()[index]).along(*index_axes(self.axes, index))

    def broadcast_to(self, shape: tuple[int, ...]) -> "Linear":
        return self if shape == self.shape else self._pick(np.broadcast_to(self._positions(), shape))

    def __add__(self, other: Operand) -> "Linear":
        sides = [self, other] if isinstance(other, Linear) else [self]
        constant = np.asarray(self.constant + (other.constant if isinstance(other, Linear) else other))
        axes = broadcast_axes(constant.shape, *(side.axes for side in sides))
        sides = [side for side in sides if side.terms.nnz] or [self]
        width = max(side.terms.shape[1] for side in sides)
        terms = [side.broadcast_to(constant.shape).terms_over(width) for side in sides]
        return Linear(reduce(add, terms), constant, axes)

    def __mul__(self, factor: np.ndarray | float) -> "Linear":
        constant = np.asarray(self.constant * factor)
        terms = self.broadcast_to(constant.shape).terms
        if terms.nnz:
            if np.ndim(factor):
                factor = np.repeat(np.broadcast_to(factor, constant.shape).ravel(), np.diff(terms.indptr))
            terms = copy(terms)  # scipy's constructor would check the pattern again, at several times this cost
            terms.data = terms.data * factor
            if not terms.data.all():
                terms = terms.copy()
                terms.eliminate_zeros()
        return Linear(terms, constant, broadcast_axes(constant.shape, self.axes))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: Operand) -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: Operand) -> "Linear":
        return -self + other

    def __truediv__(self, divisor: np.ndarray | float) -> "Linear":
        return self * (1.0 / divisor)

    def __le__(self, other: Operand) -> Relation:  # type: ignore[misc]
        return Relation(self - other, "<=")

    def __ge__(self, other: Operand) -> Relation:  # type: ignore[misc]
        return Relation(self - other, ">=")

    def __eq__(self, other: Operand) -> Relation:  # type: ignore[override]
        return Relation(self - other, "=")

    def combine(self, weights: sparse.sparray, shape: tuple[int, ...]) -> "Linear":
        """Element i of the result is the sum over j of `weights[i, j]` times element j."""
        matrix = weights.tocsr()
        terms = matrix @ self.terms if self.terms.nnz else _no_terms(matrix.shape[0])
        return Linear(terms, (matrix @ self.constant.ravel()).reshape(shape))

    def sum(self, axis: int | None = None) -> "Linear":
        positions = self._positions()
        groups = positions.reshape(positions.size) if axis is None else np.moveaxis(positions, axis, -1)
        shape = groups.shape[:-1]
        count = int(np.prod(shape))
        bounds = np.arange(count + 1) * groups.shape[-1]
        kept = () if axis is None else self.axes[:axis] + self.axes[axis + 1 :]
        return self.combine(_adder(groups.ravel(), bounds, positions.size), shape).along(*kept)

    def __matmul__(self, weights: np.ndarray) -> "Linear":
        """(row, unit) @ (unit, group): for example the units' power summed by bus."""
        (rows, units), (group, unit) = self.shape, np.nonzero(weights.T)
        positions = (units * np.arange(rows)[:, None] + unit).ravel()
        bounds = np.append(0, np.tile(np.bincount(group, minlength=weights.shape[1]), rows).cumsum())
        entries = np.tile(weights[unit, group].astype(float), rows)
        matrix = sparse.csr_array((entries, positions, bounds), shape=(len(bounds) - 1, rows * units))
        return self.combine(matrix, (rows, weights.shape[1])).along(self.axes[0])

    def range_sum(self, first: np.ndarray, end: np.ndarray, unit: np.ndarray) -> "Linear":
        """The sum of `self[first:end, unit]`, for each element of the three index arrays broadcast together."""
        first, end, unit = np.broadcast_arrays(np.maximum(first, 0), np.minimum(end, self.shape[0]), unit)
        lengths = np.maximum(end - first, 0).ravel()
        bounds = np.concatenate([[0], np.cumsum(lengths)])
        rows = np.arange(bounds[-1]) + np.repeat(first.ravel() - bounds[:-1], lengths)
        positions = rows * self.shape[1] + np.repeat(unit.ravel(), lengths)
        return self.combine(_adder(positions, bounds, self.constant.size), first.shape)


@lru_cache(maxsize=32)
def _no_terms(size: int) -> sparse.csr_array:
    return sparse.csr_array((size, 0))


def _adder(positions: np.ndarray, bounds: np.ndarray, size: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(positions)), positions, bounds), shape=(len(bounds) - 1, size))


def concatenate(parts: Sequence[Operand]) -> Linear:
    """Join along the first axis."""
    linears = [Linear.of(part) for part in parts]
    width = max(part.terms.shape[1] for part in linears)
    terms = sparse.vstack([part.terms_over(width) for part in linears], format="csr")
    constant = np.concatenate([part.constant for part in linears])
    return Linear(terms, constant, broadcast_axes(constant.shape[1:], *(part.axes[1:] for part in linears)))


def total(parts: Sequence[Operand]) -> Linear:
    return sum(parts, Linear.of(0.0))  # type: ignore[return-value]
