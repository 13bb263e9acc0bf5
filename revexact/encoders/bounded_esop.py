"""ESOPs of k cubes, in a model that grows with k instead of 3^n (after Riener, Ehlers, Schmitt and
De Micheli, "Exact Synthesis of ESOP Forms", 2020).

Each cube picks, for each input, the one part that it drops out of: x = 0, x = 1 or the difference
of the two (see `core/cofactors.py`). A *point* names a part for every input. The cubes that survive
at a point have the parity of the function there, and the points without a difference are the rows
of the truth table, so the solutions are the ESOPs. Cubes are in lexicographic order, which only
removes reorderings. Points with differences, and bounds on how many cubes survive in a part, follow
from the rows; they spare the solver long chains of XOR reasoning.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, product

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.bits import bit_on, differing, input_columns, lines_of, ones, word_of
from revexact.core.cofactors import AT_ONE, AT_ZERO, DIFFERENCE, PARTS, Restriction, restricted
from revexact.core.esop import Cube, Esop, EsopProblem
from revexact.model.constraints import TRUE, holds, true_variables
from revexact.model.encoding import SampledEncoding

_FIRST_ROWS = 64
_SYMBOLS = {AT_ZERO: "positive", AT_ONE: "negative", DIFFERENCE: "absent"}


class BoundedEsopEncoding(SampledEncoding[Esop]):
    """The ESOPs of at most `cubes` cubes, or of exactly that many different ones if `exact`.

    `survivors` gives proven minima, in cubes, of parts of the function.
    """

    _rows_a_refinement = 4

    def __init__(
        self,
        problem: EsopProblem,
        cubes: int,
        budget: int | None = None,
        *,
        exact: bool = False,
        lazy: bool = False,
        survivors: Mapping[Restriction, int] | None = None,
    ) -> None:
        super().__init__()
        if cubes < 0:
            raise InputError(f"an ESOP cannot have {cubes} cubes", "Give 0 or more")
        self._problem, self._spec = problem, problem.spec
        is_sampled = lazy and self._spec.rows > 2 * _FIRST_ROWS
        rows = _FIRST_ROWS if is_sampled else self._spec.rows
        limits.MODEL_SIZE.check(cubes * rows * (6 + 7 * problem.outputs))
        self._drops = [self._symbols(cube) for cube in range(cubes)]
        self._outputs = [self._output_choice(cube, exact) for cube in range(cubes)]
        self._surviving: dict[tuple[int, Restriction], int] = {}
        keys = ([drop for symbol in cube for drop in symbol[:2]] for cube in self._drops)
        for first, second in pairwise(keys):
            self.model.add_ordered(first, second, strict=exact)
        self._left_out = ones(self._spec.rows)
        self._add_rows(self._left_out, rows)
        if not is_sampled:
            self._add_differences(min(3, max(0, problem.inputs - 3)))
        for restriction, fewest in (survivors or {}).items():
            terms = [(1, self._survives(cube, restriction)) for cube in range(cubes)]
            self.model.add_linear(terms, at_least=fewest)
        if budget is not None or not exact:
            self._price(budget)

    def _symbols(self, cube: int) -> list[list[int]]:
        symbols = []
        for index in range(self._problem.inputs):
            names = (f"cube[{cube}].input[{index}].{_SYMBOLS[part]}" for part in PARTS)
            symbols.append([self.model.new_variable(name) for name in names])
            self.model.add_exactly_one(symbols[-1])
        return symbols

    def _output_choice(self, cube: int, exact: bool) -> list[int]:
        if exact and self._problem.outputs == 1:
            return [TRUE]
        names = (f"cube[{cube}].output[{output}]" for output in range(self._problem.outputs))
        chosen = [self.model.new_variable(name) for name in names]
        if exact:
            self.model.add_clause(*chosen)
        return chosen

    def _survives(self, cube: int, restriction: Restriction) -> int:
        """Built from halves, which many points share."""
        if len(restriction) == 1:
            return -self._drops[cube][restriction[0][0]][restriction[0][1]]
        if (cube, restriction) not in self._surviving:
            halves = restriction[: len(restriction) // 2], restriction[len(restriction) // 2 :]
            both = self.model.all_of([self._survives(cube, half) for half in halves])
            self._surviving[cube, restriction] = both
        return self._surviving[cube, restriction]

    def _add_point(
        self, head: Restriction, row: int, values: Sequence[int], cares: Sequence[int]
    ) -> None:
        """A row of the part that `head` names on the first inputs."""
        width = self._problem.inputs
        point = (*head, *((i, bit_on(row, i, width)) for i in range(len(head), width)))
        for output, (value, care) in enumerate(zip(values, cares, strict=True)):
            if care >> row & 1:
                added = [
                    self.model.all_of([self._survives(cube, point), chosen[output]])
                    for cube, chosen in enumerate(self._outputs)
                ]
                self.model.add_xor(added, bool(value >> row & 1))

    def _add_row(self, row: int) -> None:
        self._add_point((), row, self._spec.values, self._spec.cares)

    def _add_differences(self, inputs: int) -> None:
        for parts in product(PARTS, repeat=inputs) if self._spec.rows <= 2 * _FIRST_ROWS else ():
            if DIFFERENCE in parts:
                part = restricted(self._spec, head := tuple(enumerate(parts)))
                for row in range(part.rows):
                    self._add_point(head, row, part.values, part.cares)

    def _price(self, budget: int | None) -> None:
        model, prices = self.model, self._problem.prices
        steps = [later - earlier for earlier, later in pairwise((0, *prices))]
        for symbols, outputs in zip(self._drops, self._outputs, strict=True):
            literals = (-symbol[DIFFERENCE] for symbol in symbols)
            at_least = model.counter(literals, len(symbols)) if any(steps[1:]) else [TRUE]
            for use in outputs if self._problem.pays_each_output else [model.any_of(outputs)]:
                pairs = zip(steps, at_least, strict=False)
                model.objective += [(step, model.all_of([use, has])) for step, has in pairs if step]
        model.add_linear(model.objective, at_most=budget)

    def _wrong_rows(self, esop: Esop) -> int:
        spec, width = self._spec, self._problem.inputs
        sums, columns = [0] * len(spec.values), input_columns(width)
        for care, value, outputs in esop.cubes:
            inside = ones(spec.rows)
            for line in lines_of(care, width):
                inside &= columns[line] if bit_on(value, line, width) else ~columns[line]
            for output in lines_of(outputs, len(sums)):
                sums[output] ^= inside
        return differing(sums, spec.values, spec.cares)

    def choices(self) -> Iterable[Sequence[int]]:
        # The first input's symbols are sorted, so the cubes a third of the way in tell the most.
        count = len(self._drops)
        cubes = sorted({count // 3, 2 * count // 3}) if count else []
        return (self._drops[cube][index] for index in range(self._problem.inputs) for cube in cubes)

    def decode(self, assignment: Iterable[int]) -> Esop:
        true = true_variables(assignment)

        def word(literals: Sequence[int]) -> int:
            return word_of((i for i, bit in enumerate(literals) if holds(bit, true)), len(literals))

        return self._problem.esop(
            Cube(
                word([-s[DIFFERENCE] for s in cube]),
                word([s[AT_ZERO] for s in cube]),
                word(outputs),
            )
            for cube, outputs in zip(self._drops, self._outputs, strict=True)
        )
