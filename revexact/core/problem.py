"""A synthesis problem: a spec on a fixed number of lines, a gate library and a cost."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations, product
from typing import NamedTuple, Self

from revexact.base import limits
from revexact.base.arguments import flag, settle, whole
from revexact.base.errors import InputError
from revexact.core.bits import ones, reed_muller, to_words
from revexact.core.circuit import Circuit, Embedding, Port
from revexact.core.completion import Row
from revexact.core.costs import Cost
from revexact.core.degrees import degree_of
from revexact.core.embed import with_restored_lines
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.network import TRUE, Network
from revexact.core.spec import Function, Matrix, Spec, Table


class Placement(NamedTuple):
    """One way to settle what the problem leaves open."""

    output_lines: tuple[int, ...]
    constants: tuple[int | None, ...]

    @staticmethod
    def of(circuit: Circuit) -> Placement:
        embedding = circuit.embedding
        return Placement(tuple(port.line for port in embedding.outputs), embedding.constants)


@dataclass(frozen=True)
class Problem:
    """Everything that a claim of optimality is relative to."""

    spec: Function
    embedding: Embedding  # where outputs or constants are open, one valid choice
    library: Library
    cost: Cost
    permute_outputs: bool = False
    free_constants: tuple[int, ...] = ()  # the lines whose constant an engine may choose
    given: Circuit | None = field(default=None, compare=False, repr=False)  # a known solution
    # The last lines, and the last outputs: first those that are borrowed, and then the ancillas.
    # They end as they began, and keep their places even where the other outputs are permuted.
    borrowed: int = 0
    ancillas: int = 0
    # The function to build from, without the restored lines: the source's gates, and its table.
    forms: tuple[Function, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        embedding, free = self.embedding, tuple(sorted(set(self.free_constants)))
        sizes = (len(self.spec.inputs), len(self.spec.outputs), self.library.lines)
        if sizes != (len(embedding.inputs), len(embedding.outputs), embedding.lines):
            raise InputError("the spec, embedding and library differ in size", "Correct them")
        if any(line not in range(self.lines) or embedding.constants[line] is None for line in free):
            raise InputError("a free constant is on no constant line", "Correct its line")
        settle(self, free_constants=free)
        settle(self, permute_outputs=flag("--permute-outputs", self.permute_outputs))
        for name in ("borrowed", "ancillas"):
            settle(self, **{name: whole(f"--{name}", getattr(self, name), 0, self.lines)})
        if self.restored and not self._restores_its_last_lines():
            raise InputError("the spec does not restore its added lines", "Use `widened`")

    def _restores_its_last_lines(self) -> bool:
        embedding, count, borrowed = self.embedding, len(self.restored), self.borrowed
        inputs = len(embedding.inputs)
        if (
            [port.line for port in embedding.outputs[-count:]] != list(self.restored)
            or [p.line for p in embedding.inputs[inputs - borrowed :]]
            != [*self.restored[:borrowed]]
            or embedding.constants[-count:] != (None,) * borrowed + (0,) * self.ancillas
            or any(line in self.restored for line in self.free_constants)
        ):
            return False
        if isinstance(spec := self.spec, Network):
            signals = (*range(2 * (inputs - borrowed + 1), 2 * inputs + 2, 2), *[0] * self.ancillas)
            return spec.signals[-count:] == signals and {*(spec.cares or ())[-count:]} <= {TRUE}
        table = self.spec.table(for_affine_gates=True)
        wanted = table.inputs[inputs - borrowed :] + (0,) * self.ancillas
        return (table.values[-count:], table.cares[-count:]) == (
            wanted,
            (ones(table.rows),) * count,
        )

    def widened(self, ancillas: int | None, borrowed: int | None) -> Self:
        """The same problem with more lines, which a circuit has to leave as it found them."""
        ancillas = whole("--ancillas", 0 if ancillas is None else ancillas, 0)
        borrowed = whole("--borrowed", 0 if borrowed is None else borrowed, 0)
        if not ancillas and not borrowed:
            return self
        spec, embedding = with_restored_lines(self.spec, self.embedding, ancillas, borrowed)
        return replace(
            self,
            spec=spec,
            embedding=embedding,
            library=self.library.on_lines(embedding.lines),
            ancillas=ancillas,
            borrowed=borrowed,
        )

    @property
    def restored(self) -> range:
        """The borrowed lines and the ancillas."""
        return range(self.lines - self.borrowed - self.ancillas, self.lines)

    @property
    def lines(self) -> int:
        return self.embedding.lines

    @property
    def size(self) -> int:
        """What `auto` and a trade-off vary: the lines as `--lines` counts them."""
        return self.restored.start

    @property
    def is_wide(self) -> bool:
        """Whether it is past the reach of truth tables."""
        return isinstance(self.spec, Network)

    @cached_property
    def small_library(self) -> Library:
        """On many lines, only the narrower gates and those with a weight: none is cheaper."""
        small, library = set(range(limits.SYNTHESIS_LINES.most)), self.library
        sizes = (int(key[1:]) for key in self.cost.weights if key[1:].isdigit())
        small.update(size - targets for size in sizes for targets in (1, 2))
        toffoli = library.toffoli & small or library.toffoli
        return replace(library, toffoli=toffoli, fredkin=library.fredkin & small)

    @cached_property
    def prices(self) -> tuple[int, ...]:
        """The different prices of the library's gates, in rising order."""
        found = {self.cost.price(gate, self.lines) for gate in self.small_library.shapes()}
        return tuple(sorted(found)) or (1,)

    @property
    def is_weighted(self) -> bool:
        """Whether the sum of the prices says something other than the number of gates does."""
        return len(self.prices) > 1 or self.has_free_gates

    @property
    def has_free_gates(self) -> bool:
        return self.prices[0] == 0

    @property
    def charges_every_gate(self) -> bool:
        return self.cost.charges_every_gate(self.library)

    @cached_property
    def nonlinear_gates(self) -> dict[int, Gate]:
        return self.cost.nonlinear_gates(self.library)

    @property
    def nonlinear_prices(self) -> dict[int, int]:
        return self.cost.nonlinear_prices(self.small_library)

    @property
    def frees_affine_maps(self) -> bool:
        return self.cost.frees_affine_maps(self.small_library)

    @cached_property
    def _without_ancillas(self) -> Function:
        if not self.ancillas:
            return self.spec
        spec, kept = self.spec.tabulated(), slice(-self.ancillas)
        return Spec(spec.inputs, spec.outputs[kept], spec.values[kept], spec.cares[kept])

    @property
    def _is_leading(self) -> bool:
        """Whether line i carries input i and output i, with only added lines after them."""
        outputs = self.embedding.outputs[: len(self._without_ancillas.outputs)]
        sides = (self.embedding.inputs, outputs)
        return all([p.line for p in side] == list(range(len(self.spec.inputs))) for side in sides)

    @cached_property
    def leading_matrix(self) -> Matrix | None:
        """The function on the first lines as a matrix, if it is an affine permutation."""
        return self._without_ancillas.matrix() if self._is_leading else None

    @cached_property
    def leading_permutation(self) -> list[int] | None:
        """The function on the first lines, if it is a permutation that a table can hold."""
        if not self._is_leading or len(self.spec.inputs) > limits.SYNTHESIS_INPUTS.most:
            return None
        return self._without_ancillas.tabulated().permutation()

    @property
    def matrix(self) -> Matrix | None:
        """`leading_matrix`, if it covers all lines."""
        return self.leading_matrix if len(self.spec.inputs) == self.lines else None

    @property
    def permutation(self) -> list[int] | None:
        """`leading_permutation`, if it covers all lines."""
        return self.leading_permutation if len(self.spec.inputs) == self.lines else None

    @property
    def is_for_cnots(self) -> bool:
        """Whether it is a matrix that the library's CNOTs can build."""
        library = self.library
        return 1 in library.toffoli and not library.read_only and bool(self.leading_matrix)

    @cached_property
    def table(self) -> Table:
        """The truth table, or as much of it as decides the rest."""
        if self.library.is_affine and (matrix := self.matrix):
            return matrix.table(for_affine_gates=True)
        return self.full_table

    @cached_property
    def full_table(self) -> Table:
        limits.SYNTHESIS_INPUTS.check(len(self.spec.inputs))
        return self.spec.table()

    @property
    def default_placement(self) -> Placement:
        outputs = tuple(port.line for port in self.embedding.outputs)
        return Placement(outputs, self.embedding.constants)

    @property
    def clean_placement(self) -> Placement | None:
        """One with every output on a line that starts as a constant, if that is allowed."""
        lines, constants = self.default_placement
        if self.permute_outputs:
            movable = len(lines) - len(self.restored)
            clean = [line for line in range(self.restored.start) if constants[line] is not None]
            lines = (*clean[:movable], *self.restored)
        is_clean = all(constants[line] is not None for line in lines)
        return (
            Placement(lines, constants)
            if is_clean and len(lines) == len(self.spec.outputs)
            else None
        )

    def placements(self) -> Iterator[Placement]:
        """Every allowed choice of output lines and constants."""
        fixed = self.default_placement
        for values in product((0, 1), repeat=len(self.free_constants)):
            chosen = dict(zip(self.free_constants, values, strict=True))
            constants = tuple(chosen.get(line, value) for line, value in enumerate(fixed.constants))
            if self.permute_outputs:
                movable = len(fixed.output_lines) - len(self.restored)
                for lines in permutations(range(self.restored.start), movable):
                    yield Placement((*lines, *self.restored), constants)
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

    function: Function
    clean_targets: bool = False  # whether y starts at 0

    @property
    def size(self) -> int:
        return self.ancillas

    @property
    def targets(self) -> range:
        inputs = len(self.function.inputs)
        return range(inputs, inputs + len(self.function.outputs))

    @property
    def degree(self) -> int:
        inputs, columns = len(self.function.inputs), self.function.table().values
        return max((degree_of(reed_muller(column, inputs)) for column in columns), default=0)


class Polishing(NamedTuple):
    """A circuit whose function cannot be written down, and which can only be rewritten."""

    given: Circuit
    library: Library
    cost: Cost

    def circuit(self, gates: Iterable[Gate], placement: Placement) -> Circuit:
        return self.given.with_gates(gates)


def _moved(outputs: Sequence[Port], lines: Sequence[int]) -> tuple[Port, ...]:
    return tuple(Port(port.label, line) for port, line in zip(outputs, lines, strict=True))
