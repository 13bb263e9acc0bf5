"""XOR-SET-COVER (Chattopadhyay, Chandak and Chakraborty, 2014, section 3.1), and ESOPs as covers.

Choose subsets so that some elements are covered an odd number of times, and others an even number.
There is one variable for each subset and one XOR for each element, so the solutions are the covers.
For an ESOP the elements are the entries of the truth table that matter, and the subsets are all 3^n
cubes, each with every non-empty set of outputs: the paper's coverage matrix.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revexact.base.limits import Limit
from revexact.core.bits import lines_of, submasks
from revexact.core.esop import Cube, Esop, EsopProblem
from revexact.model.constraints import true_variables
from revexact.model.encoding import Encoding

_ENTRIES = Limit(1_000_000, "entries in a coverage matrix", "Use --encoding bounded")


class Cover(NamedTuple):
    """Elements are numbers. Those that `is_odd` leaves out may be covered any number of times."""

    is_odd: dict[int, bool]
    subsets: Sequence[Sequence[int]]
    weights: Sequence[int]


class CoverEncoding(Encoding[tuple[int, ...]]):
    """The covers whose weight is at most `budget`."""

    def __init__(self, cover: Cover, budget: int | None, names: Iterable[str] = ()) -> None:
        super().__init__()
        model = self.model
        labels = list(names) or [f"subset[{index}]" for index in range(len(cover.subsets))]
        self._chosen = [model.new_variable(label) for label in labels]
        covering: dict[int, list[int]] = {element: [] for element in cover.is_odd}
        for chosen, subset in zip(self._chosen, cover.subsets, strict=True):
            for element in filter(covering.__contains__, subset):
                covering[element].append(chosen)
        for element, is_odd in cover.is_odd.items():
            model.add_xor(covering[element], is_odd)
        model.objective = list(zip(cover.weights, self._chosen, strict=True))
        model.add_linear(model.objective, at_most=budget)

    def decode(self, assignment: Iterable[int]) -> tuple[int, ...]:
        true = true_variables(assignment)
        return tuple(index for index, chosen in enumerate(self._chosen) if chosen in true)


class EsopCoverEncoding(Encoding[Esop]):
    """The ESOPs with at most `cubes` cubes, if given, whose cost is at most `budget`."""

    def __init__(self, problem: EsopProblem, cubes: int | None, budget: int | None = None) -> None:
        self.check_size(problem)
        spec, self._problem = problem.spec, problem
        self._cubes = [
            Cube(care, value, outputs)
            for care in range(spec.rows)
            for value in submasks(care)
            for outputs in range(1, 1 << problem.outputs)
        ]
        is_odd = {
            output * spec.rows + row: bool(spec.values[output] >> row & 1)
            for output in range(problem.outputs)
            for row in range(spec.rows)
            if spec.cares[output] >> row & 1
        }
        cover = Cover(
            is_odd, list(map(self._entries, self._cubes)), list(map(problem.price, self._cubes))
        )
        names = (f"cube[{cube.text(problem.inputs, problem.outputs)}]" for cube in self._cubes)
        self._cover = CoverEncoding(cover, budget, names)
        self.model = self._cover.model
        self.model.add_linear([(1, chosen) for _, chosen in self.model.objective], at_most=cubes)

    @staticmethod
    def check_size(problem: EsopProblem) -> None:
        _ENTRIES.check(4**problem.inputs * problem.outputs << (problem.outputs - 1))

    def _entries(self, cube: Cube) -> list[int]:
        rows, outputs = self._problem.spec.rows, lines_of(cube.outputs, self._problem.outputs)
        inside = [cube.value | rest for rest in submasks((rows - 1) & ~cube.care)]
        return [output * rows + row for output in outputs for row in inside]

    def decode(self, assignment: Iterable[int]) -> Esop:
        return self._problem.esop(self._cubes[index] for index in self._cover.decode(assignment))
