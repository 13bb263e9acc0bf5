"""The problem of the fewest ANDs in an XOR-AND graph: a function's multiplicative complexity."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_

from revexact.base.arguments import settle, whole
from revexact.base.errors import CheckError, InputError
from revexact.core.bits import ones, set_bits
from revexact.core.degrees import (
    degree_at_depth,
    polynomials_within,
    products_of_complete_outputs,
    rank_and_products,
)
from revexact.core.gf2 import Span, combination
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Function, Spec, Table

SEARCH_INPUTS = 6  # a column is then one machine word
HALVED_INPUTS = 7  # up to here, every half of a table can be looked at
ALL_DEGREES_INPUTS = 10  # up to here, every product of inputs can be eliminated


@dataclass(frozen=True)
class XagProblem:
    function: Function
    given: Network | None = None  # the source's own gates, which no result is worse than
    max_depth: int | None = None  # the most ANDs on any path

    def __post_init__(self) -> None:
        if self.max_depth is not None:
            settle(self, max_depth=whole("--max-depth", self.max_depth, 0))
        if not self.inputs or not self.outputs:
            raise InputError("the function has no input or no output", "Give it one of each")

    @property
    def inputs(self) -> int:
        return len(self.function.inputs)

    @property
    def outputs(self) -> int:
        return len(self.function.outputs)

    @property
    def forms(self) -> tuple[Function, ...]:
        """The source's gates if it has any, and then the function."""
        is_own = self.given is None or self.given is self.function
        return (self.function,) if is_own else (self.given or self.function, self.function)

    @cached_property
    def spec(self) -> Spec:
        """The truth table, for engines that take only narrow functions."""
        return self.function.tabulated()

    def as_table(self) -> XagProblem:
        """All that a proof is about."""
        return XagProblem(self.spec, max_depth=self.max_depth)

    def admits(self, network: Network) -> bool:
        return self.max_depth is None or network.and_depth <= self.max_depth

    def wrong_rows(self, network: Network) -> int:
        spec, wrong = self.spec, 0
        for found, value, care in zip(network.table().values, spec.values, spec.cares, strict=True):
            wrong |= (found ^ value) & care
        return wrong

    def checked_cost(self, network: Network) -> int:
        """The ANDs of a narrow network. Raise CheckError unless it is right where that matters."""
        fits = (network.inputs, network.outputs) == (self.spec.inputs, self.spec.outputs)
        if not fits or network.cares is not None or self.wrong_rows(network):
            raise CheckError("internal error: a network fails simulation")
        if not self.admits(network):
            raise CheckError("internal error: a network is deeper than its limit")
        return network.and_count


def least_ands(table: Table, keep_alive: Callable[[], None] = lambda: None) -> int:
    """The floor for a whole table. Certificates rest on it, so it must never change."""
    if len(table.inputs) <= ALL_DEGREES_INPUTS:
        return rank_and_products(table, keep_alive)[1]
    rank, _ = rank_and_products(table, keep_alive, most_degree=2)
    return max(rank, products_of_complete_outputs(table, keep_alive))


def least_ands_within(table: Table, max_depth: int, keep_alive: Callable[[], None]) -> int:
    """A floor under a limit on the depth. Certificates rest on this one too.

    Let one AND be alone on the first level. Where one of its factors is constant it is a mere sum,
    and a level fewer is left. If no half of the table has so low a degree, the first level has two
    ANDs. They are quadratic, so the outputs' rank above that degree comes from further ones.
    """
    inputs, floor = len(table.inputs), least_ands(table, keep_alive)
    if inputs > HALVED_INPUTS or max_depth < 2:
        return floor
    degree = degree_at_depth(max_depth - 1, inputs)
    for picked in range(1, table.rows):
        half = combination(table.inputs, picked)
        for rows in (half, ones(table.rows) ^ half):
            part = table._replace(cares=tuple(care & rows for care in table.cares))
            if polynomials_within(part, degree, keep_alive) is not None:
                return floor
    known = reduce(and_, table.cares)
    terms = (ones(table.rows), *table.inputs)
    quadratic = Span(one & other & known for one in terms for other in terms)
    return max(floor, 2 + quadratic.rank_gained_by(value & known for value in table.values))


def network_of_sums(
    function: Function, factors: Iterable[Sequence[int]], outputs: Iterable[int]
) -> Network:
    """Each factor and output is a word that picks the terms of a sum.

    Bit 0 picks the constant 1. The inputs follow, and then the ANDs of the pairs of factors.
    """
    builder = Builder(function.inputs)
    signals = [TRUE, *builder.inputs]

    def total(picked: int) -> int:
        return reduce(builder.xor, (signals[index] for index in set_bits(picked)), FALSE)

    for first, second in factors:
        signals.append(builder.conjunction(total(first), total(second)))
    return builder.network(function.outputs, [total(picked) for picked in outputs])


def network_of(spec: Spec, factors: Sequence[Sequence[int]], rows: int) -> Network:
    """The network whose ANDs have these columns as factors, on these rows."""
    columns = [ones(spec.rows), *spec.table().inputs, *(a & b for a, b in factors)]
    width = len(columns)

    def terms(column: int, cares: int) -> int:
        # The low bits record what was summed. Earlier columns go first, so no AND reads a later.
        span = Span((each & cares) << width | 1 << index for index, each in enumerate(columns))
        return span.reduced(column << width) & ones(width)

    pairs = [[terms(factor, rows) for factor in pair] for pair in factors]
    return network_of_sums(spec, pairs, map(terms, spec.values, spec.cares))
