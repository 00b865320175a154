"""A model under construction, as sparse arrays, with what a decomposition must know of each variable and row."""

import enum
import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from scipy import sparse

from mgflow.algebra.axes import Axes, Axis
from mgflow.algebra.linear import Linear, Operand, Relation

FIRST_STAGE = -1
Values = np.ndarray | float


class Role(enum.IntEnum):
    """What a constraint means to a decomposition. The integrated model leaves out IMPLIED and holds all others."""

    PLAIN = 0
    MISMATCH = 1  # a Benders subproblem measures its failure here
    IMPLIED = 2  # follows from the others, and stands in for the runs that a master problem leaves out
    SHARED = 3  # stands in for all runs together, and only slows a search that holds many of them


@dataclass
class Variable:
    """An array of variables. Only its `free` elements are columns of the model, and the flat arrays are theirs."""

    expression: Linear
    free: np.ndarray
    integer: bool
    lower: np.ndarray
    upper: np.ndarray
    scale: np.ndarray
    block: np.ndarray
    in_outage: np.ndarray
    may_wait: np.ndarray


@dataclass(frozen=True)
class Constraint:
    """`terms` has a row for each of the flat `positions` in an array of this shape."""

    shape: tuple[int, ...]
    axes: Axes
    positions: np.ndarray
    terms: sparse.csr_array
    sign: str
    limits: np.ndarray
    role: Role


class ExclusionRule(Protocol):
    """Stands in for an exclusion's own test and binaries. `values` are those of all variables."""

    def broken(self, values: np.ndarray) -> np.ndarray:
        """The elements at which it matters that both sides are above 0."""

    def settle(self, exclusion: "Exclusion", where: np.ndarray, values: np.ndarray) -> None:
        """Add rows that end the waiting of at least one element."""


@dataclass
class Exclusion:
    """Two expressions that are never both above 0. That takes a binary, which is left out while it is `waiting`."""

    name: str
    sides: tuple[Linear, Linear]
    limits: tuple[Values, Values]
    waiting: np.ndarray
    block: np.ndarray
    cure: Linear  # a solution that need not have both above 0 does not, once this is least
    allowance: Operand = 0.0  # what both may have at once
    rounds: int = 0
    rule: ExclusionRule | None = None


@dataclass
class Additions:
    """What an extension added to a model."""

    source: str
    variables: dict[str, Linear] = field(default_factory=dict)
    constraints: list[str] = field(default_factory=list)
    cost: Linear = field(default_factory=lambda: Linear.of(0.0))  # by period
    binds_runs: bool = False
    misses: dict[str, Linear] = field(default_factory=dict)  # by constraint, where they were allowed to be missed


class Model:
    """Variables belong to the first stage or to a block. Once the first stage is fixed, blocks are independent."""

    def __init__(self, power_scale: float) -> None:
        self.power_scale = power_scale
        self.width = 0
        self.variables: dict[str, Variable] = {}
        self.constraints: dict[str, Constraint] = {}
        self.exclusions: list[Exclusion] = []
        self.contradictions: list[str] = []
        self.additions: Additions | None = None
        self.suggestions: list[tuple[Linear, np.ndarray]] = []  # variables, and values to search from; NaN is none

    def variable(
        self,
        name: str,
        axes: Sequence[Axis],
        lower: Values = 0.0,
        upper: Values = math.inf,
        *,
        where: np.ndarray | bool = True,
        integer: bool = False,
        scale: float | None = None,
        block: np.ndarray | int = FIRST_STAGE,
        in_outage: np.ndarray | bool = False,
        may_wait: np.ndarray | bool = False,
    ) -> Linear:
        """Add an array of variables. It is the constant 0 outside `where`, and a constant where its bounds meet.

        `scale` is its typical size; the default suits power and energy. `block` and `in_outage` broadcast like bounds.
        So does `may_wait`, which marks binaries that a solution seldom needs; see solver/waiting.py.
        """
        self._claim(name, self.variables)
        shape = tuple(map(len, axes))
        lower, upper = (np.where(np.broadcast_to(where, shape), bound, 0.0) for bound in (lower, upper))
        free = np.asarray(lower != upper)
        columns = self.width + np.arange(np.count_nonzero(free))
        self.width += len(columns)
        starts = np.concatenate([[0], np.cumsum(free)])
        terms = sparse.csr_array((np.ones(len(columns)), columns, starts), (free.size, self.width))
        expression = Linear(terms, np.where(free, 0.0, lower), tuple(axes))
        size = 1.0 if integer else scale or self.power_scale
        by_column = (np.broadcast_to(each, shape)[free] for each in (lower, upper, size, block, in_outage, may_wait))
        self.variables[name] = Variable(expression, free, integer, *by_column)
        return expression

    def redefine(self, name: str, expression: Linear) -> Linear:
        """Say what a variable is where the model needs no column for it, for those who select it by name."""
        variable = self.variables[name]
        variable.expression = expression.along(*variable.expression.axes)
        return variable.expression

    def constrain(
        self, name: str, relation: Relation, where: np.ndarray | bool = True, role: Role = Role.PLAIN
    ) -> None:
        """Add the relation wherever `where` holds and its limit is finite."""
        difference, sign = relation.difference, relation.sign
        limits = -difference.constant.ravel()
        rows = np.flatnonzero(np.broadcast_to(where, difference.shape).ravel() & ~np.isinf(limits))
        if not len(rows):
            return
        terms = difference.terms.copy() if len(rows) == len(limits) else difference.terms[rows]
        terms.eliminate_zeros()
        has_terms = np.diff(terms.indptr) > 0
        if not has_terms.all():
            self._check_constants(name, sign, limits[rows[~has_terms]])
            terms, rows = terms[has_terms], rows[has_terms]
        if len(rows):
            self._claim(name, self.constraints)
            found = Constraint(difference.shape, difference.axes, rows, terms, sign, limits[rows], role)
            self.constraints[name] = found

    @contextmanager
    def giving_role(self, role: Role) -> Iterator[None]:
        """The PLAIN constraints that are added meanwhile take this role."""
        before = len(self.constraints)
        yield
        for name, constraint in list(self.constraints.items())[before:]:
            if constraint.role == Role.PLAIN:
                self.constraints[name] = replace(constraint, role=role)

    def enforce(self, exclusion: Exclusion, where: np.ndarray) -> None:
        """Give an exclusion its binaries, at those of these elements that still wait for one."""
        where = where & exclusion.waiting
        if not where.any():
            return
        name = exclusion.name + f"_{exclusion.rounds}" * bool(exclusion.rounds)
        (first, second), (first_limit, second_limit) = exclusion.sides, exclusion.limits
        axes = [axis for axis in first.axes if axis is not None]
        choice = self.variable(name, axes, upper=1, where=where, integer=True, block=exclusion.block)
        self.constrain(f"{name}_first", first - exclusion.allowance <= first_limit * choice, where)
        self.constrain(f"{name}_second", second - exclusion.allowance <= second_limit * (1 - choice), where)
        exclusion.waiting, exclusion.rounds = exclusion.waiting & ~where, exclusion.rounds + 1

    @staticmethod
    def _claim(name: str, taken: Collection[str]) -> None:
        if name in taken:
            raise ValueError(f"The model already has {name}.")

    def _check_constants(self, name: str, sign: str, limits: np.ndarray) -> None:
        """A row without variables never reaches the solver, so a false one is noted here."""
        excess = {"<=": -limits, ">=": limits, "=": np.abs(limits)}[sign]
        if excess.max() > 1e-6 * min(self.power_scale, 1e3):
            self.contradictions.append(name)
