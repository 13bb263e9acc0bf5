"""A synthesis problem: a spec on a fixed number of lines, a gate library and a cost."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations, product
from typing import NamedTuple

from revexact.base import limits
from revexact.base.arguments import flag, settle
from revexact.base.errors import InputError
from revexact.core.bits import input_columns, ones, reed_muller, set_bits, to_words
from revexact.core.circuit import Circuit, Embedding, Port
from revexact.core.completion import Row
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.spec import Matrix, Spec


class Table(NamedTuple):
    """The rows that a circuit has to get right, as one column for each input and output."""

    rows: int
    inputs: tuple[int, ...]
    values: tuple[int, ...]
    cares: tuple[int, ...]


class Placement(NamedTuple):
    """One way to settle what the problem leaves open."""

    output_lines: tuple[int, ...]
    constants: tuple[int | None, ...]


@dataclass(frozen=True)
class Problem:
    """Everything that a claim of optimality is relative to."""

    spec: Spec | Matrix
    embedding: Embedding  # where outputs or constants are open, one valid choice
    library: Library
    cost: Cost
    permute_outputs: bool = False
    free_constants: tuple[int, ...] = ()  # the lines whose constant an engine may choose
    given: Circuit | None = field(default=None, compare=False, repr=False)  # a known solution

    def __post_init__(self) -> None:
        embedding, free = self.embedding, tuple(sorted(set(self.free_constants)))
        sizes = (len(self.spec.inputs), len(self.spec.outputs), self.library.lines)
        if sizes != (len(embedding.inputs), len(embedding.outputs), embedding.lines):
            raise InputError("the spec, embedding and library differ in size", "Correct them")
        if any(line not in range(self.lines) or embedding.constants[line] is None for line in free):
            raise InputError("a free constant is on no constant line", "Correct its line")
        settle(self, free_constants=free)
        settle(self, permute_outputs=flag("--permute-outputs", self.permute_outputs))

    @property
    def lines(self) -> int:
        return self.embedding.lines

    @cached_property
    def prices(self) -> tuple[int, ...]:
        """The different prices of the library's gates, in rising order."""
        found = {self.cost.price(gate, self.lines) for gate in self.library.shapes()}
        return tuple(sorted(found)) or (1,)

    @property
    def is_weighted(self) -> bool:
        return len(self.prices) > 1

    @property
    def _is_leading(self) -> bool:
        """Whether line i carries input i and output i, with only added lines after them."""
        sides = (self.embedding.inputs, self.embedding.outputs)
        return all([p.line for p in side] == list(range(len(self.spec.inputs))) for side in sides)

    @cached_property
    def leading_matrix(self) -> Matrix | None:
        """The function on the first lines as a matrix, if it is an affine permutation."""
        if not self._is_leading:
            return None
        return self.spec if isinstance(self.spec, Matrix) else self.spec.matrix()

    @cached_property
    def leading_permutation(self) -> list[int] | None:
        """The function on the first lines, if it is a permutation that a table can hold."""
        if not self._is_leading or len(self.spec.inputs) > limits.SYNTHESIS_INPUTS.most:
            return None
        return (self.spec.tabulated() if isinstance(self.spec, Matrix) else self.spec).permutation()

    @property
    def matrix(self) -> Matrix | None:
        """`leading_matrix`, if it covers all lines."""
        return self.leading_matrix if len(self.spec.inputs) == self.lines else None

    @property
    def permutation(self) -> list[int] | None:
        """`leading_permutation`, if it covers all lines."""
        return self.leading_permutation if len(self.spec.inputs) == self.lines else None

    @cached_property
    def table(self) -> Table:
        """The truth table, or as much of it as decides the rest."""
        if self.library.is_affine and (matrix := self.matrix):
            # An affine circuit is fixed by the unit vectors and, in the last row, by zero.
            rows = self.lines + 1
            values = [
                row ^ ones(rows) * (matrix.offset >> line & 1)
                for line, row in enumerate(matrix.rows)
            ]
            units = tuple(1 << line for line in range(self.lines))
            return Table(rows, units, tuple(values), (ones(rows),) * self.lines)
        return self.full_table

    @cached_property
    def full_table(self) -> Table:
        limits.SYNTHESIS_INPUTS.check(len(self.spec.inputs))
        spec = self.spec.tabulated() if isinstance(self.spec, Matrix) else self.spec
        return Table(spec.rows, input_columns(len(spec.inputs)), spec.values, spec.cares)

    @property
    def default_placement(self) -> Placement:
        outputs = tuple(port.line for port in self.embedding.outputs)
        return Placement(outputs, self.embedding.constants)

    def placements(self) -> Iterator[Placement]:
        """Every allowed choice of output lines and constants."""
        fixed = self.default_placement
        for values in product((0, 1), repeat=len(self.free_constants)):
            chosen = dict(zip(self.free_constants, values, strict=True))
            constants = tuple(chosen.get(line, value) for line, value in enumerate(fixed.constants))
            if self.permute_outputs:
                for lines in permutations(range(self.lines), len(fixed.output_lines)):
                    yield Placement(lines, constants)
            else:
                yield Placement(fixed.output_lines, constants)

    def rows(self, placement: Placement | None = None) -> list[Row]:
        """The whole truth table as words over all lines."""
        output_lines, constants = placement or self.default_placement
        table = self.full_table
        starts = [ones(table.rows) if value else 0 for value in constants]
        values, cares = [0] * self.lines, [0] * self.lines
        for port, column in zip(self.embedding.inputs, table.inputs, strict=True):
            starts[port.line] = column
        for output, line in enumerate(output_lines):
            values[line], cares[line] = table.values[output], table.cares[output]
        sides = (to_words(columns, table.rows) for columns in (starts, values, cares))
        return [Row(*words) for words in zip(*sides, strict=True)]

    def circuit(self, gates: Iterable[Gate], placement: Placement | None = None) -> Circuit:
        """These gates as a circuit that carries the spec's labels."""
        output_lines, constants = placement or self.default_placement
        outputs = _moved(self.embedding.outputs, output_lines)
        embedding = Embedding(self.embedding.names, self.embedding.inputs, outputs, constants)
        return Circuit(embedding, tuple(gates))


@dataclass(frozen=True, kw_only=True)
class Oracle(Problem):
    """The problem (x, y) -> (x, y xor f(x)), perhaps with a borrowed line after y."""

    function: Spec

    @property
    def degree(self) -> int:
        terms = set_bits(reed_muller(self.function.values[0], len(self.function.inputs)))
        return max((term.bit_count() for term in terms), default=0)


def _moved(outputs: Sequence[Port], lines: Sequence[int]) -> tuple[Port, ...]:
    return tuple(Port(port.label, line) for port, line in zip(outputs, lines, strict=True))
