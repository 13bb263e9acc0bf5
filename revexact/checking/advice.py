"""Whether a few more lines would be much cheaper. The finder tries them on the side."""

from __future__ import annotations

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.core.resizing import can_be_resized, on_lines, refitted
from revexact.runtime.result import Advice

_FEW_LINES = 4
_MUCH_CHEAPER = 0.75  # times the cost
_LEAST_SAVING = 4  # times the cheapest gate that is not free


class Adviser:
    def __init__(self, problem: Problem, most_lines: int) -> None:
        self._given, self.problem = problem, on_lines(problem, most_lines)
        self._costs: dict[int, int] = {}  # by lines

    @staticmethod
    def of(problem: Problem) -> Adviser | None:
        inputs, most = len(problem.spec.inputs), problem.lines + _FEW_LINES
        if inputs > limits.SYNTHESIS_INPUTS.most or not can_be_resized(problem):
            return None
        if problem.permutation:
            return None
        if not problem.is_weighted:  # a line for each output is all that saves many gates
            most = min(most, inputs + len(problem.spec.outputs))
        while most > problem.lines and not _is_priced(on_lines(problem, most)):
            most -= 1
        return Adviser(problem, most) if most > problem.lines else None

    def report(self, circuit: Circuit) -> None:
        """Check a circuit for the wider problem, and note its cost wherever it fits."""
        for lines in range(self._given.lines + 1, self.problem.lines + 1):
            problem = on_lines(self._given, lines)
            fitted = refitted(circuit, problem)
            if fitted and all(gate in problem.library for gate in set(fitted.gates)):
                check(fitted, problem, lambda: None)
                cost = problem.cost.total(fitted.gates, lines)
                self._costs[lines] = min(cost, self._costs.get(lines, cost))

    def advice(self, cost: int | None) -> Advice | None:
        """The fewest lines that are much cheaper than the run's own best."""
        if cost is None:
            return None
        unit = min(filter(None, self._given.prices), default=1)
        enough = min(_MUCH_CHEAPER * cost, cost - _LEAST_SAVING * unit)
        cheaper = [entry for entry in sorted(self._costs.items()) if entry[1] <= enough]
        return Advice(cheaper[0][0], self._given.cost.shown(cheaper[0][1])) if cheaper else None


def _is_priced(problem: Problem) -> bool:
    """More lines bring wider gates, which the user's weights or durations need not cover."""
    try:
        for gate in problem.library.shapes():
            problem.cost.price(gate, problem.lines)
    except InputError:
        return False
    return True
