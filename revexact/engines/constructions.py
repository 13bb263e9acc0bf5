"""The constructions as engines, and as the first circuit of other engines' runs."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NoReturn

from revexact.base.errors import UnsupportedError
from revexact.base.limits import Limit
from revexact.constructive.elimination import coupled_gates, greedy_gates
from revexact.constructive.extension import extended, whole_permutation
from revexact.constructive.line_depth import kms_gates, path_through
from revexact.constructive.linear import gauss_gates, pmh_gates
from revexact.constructive.mmd import transformation_gates
from revexact.constructive.reed_muller import completed, kronecker_cubes
from revexact.constructive.rewrite import into_library
from revexact.constructive.rom import xor_construction
from revexact.constructive.tctn import tctn_stages
from revexact.core.bits import is_odd, set_bits
from revexact.core.circuit import Circuit
from revexact.core.completion import complete
from revexact.core.gates import Gate
from revexact.core.gf2 import identity
from revexact.core.problem import Oracle, Placement, Problem
from revexact.core.resizing import refitted
from revexact.engines.base import WEIGHTED_LIMIT, Engine
from revexact.proving.feasibility import conserving
from revexact.runtime.result import Stage
from revexact.runtime.settings import DEFAULT_MEMORY, Settings
from revexact.runtime.tracker import KeepAlive, Tracker
from revexact.search.diagrams.synthesis import LINES, shrunk

_SORTED_LINES = Limit(256, "lines for this construction", "Use --backend greedy")
_WHOLE_PERMUTATION = Limit(14, "lines for this construction", "Use --backend mmd --library mct")


class Construction(Engine):
    """One circuit by a fixed recipe, with no search for a better one."""

    respects: tuple[str, ...] = (WEIGHTED_LIMIT, "--cost depth")

    @abstractmethod
    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        """Raise UnsupportedError if the recipe does not apply."""

    def circuits(self, problem: Problem, tracker: Tracker[Circuit]) -> Iterator[Circuit]:
        """As a start for other engines. A recipe with choices gives a circuit for each."""
        yield self.build(problem, tracker)

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        tracker.offer(self.build(problem, tracker))


class Mmd(Construction):
    name, help = "mmd", "Transformation-based synthesis (Miller, Maslov and Dueck), for any spec"

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        library, lines = problem.library, problem.lines
        if library.fredkin and not library.toffoli and not library.peres:
            _WHOLE_PERMUTATION.check(lines)
            placement, ends = conserving(problem) or _cannot(self.name, problem)
            images = extended(problem.rows(placement), ends, lines)
            gates = transformation_gates(range(1 << lines), images, [None] * lines, tracker, True)
        else:
            placement, rows = problem.default_placement, problem.rows()
            ends = complete(rows, lines, None, tracker.keep_alive) or _cannot(self.name, problem)
            starts = [row.start for row in rows]
            gates = transformation_gates(starts, ends, placement.constants, tracker)
        return _in_library(self.name, gates, problem, tracker, placement)


class Pmh(Construction):
    name, help = "pmh", "Patel, Markov and Hayes's method, for linear and affine permutations"

    def cnots(self, rows: Sequence[int], problem: Problem, alive: KeepAlive) -> list[Gate]:
        return pmh_gates(rows, alive)

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        if (matrix := problem.leading_matrix) is None:
            raise UnsupportedError(
                f"{self.name} takes only a linear or affine permutation",
                "Use --backend mmd or tctn",
            )
        gates = self.cnots(matrix.rows, problem, tracker.keep_alive)
        gates += map(Gate.toffoli, set_bits(matrix.offset))
        return _in_library(self.name, gates, problem, tracker)


class Gauss(Pmh):
    name, help = "gauss", "Gaussian elimination, for linear and affine permutations"

    def cnots(self, rows: Sequence[int], problem: Problem, alive: KeepAlive) -> list[Gate]:
        return gauss_gates(rows, alive)


class Greedy(Pmh):
    name, help = "greedy", "Elimination with a choice of rows, also along a coupling map"
    respects = (*Pmh.respects, "--coupling")

    def cnots(self, rows: Sequence[int], problem: Problem, alive: KeepAlive) -> list[Gate]:
        if problem.library.coupling is None:
            return greedy_gates(rows, alive)
        padded = [*rows, *identity(problem.lines)[len(rows) :]]
        return coupled_gates(padded, problem.library.neighbours, alive)


class Kms(Pmh):
    name, help = "kms", "Depth at most 5n for a matrix on a path of n lines (Kutin et al.)"
    respects = Greedy.respects

    def cnots(self, rows: Sequence[int], problem: Problem, alive: KeepAlive) -> list[Gate]:
        _SORTED_LINES.check(problem.lines)
        if (path := path_through(problem.library.neighbours)) is None:
            raise UnsupportedError("kms found no path through all lines", "Use --backend greedy")
        return kms_gates([*rows, *identity(problem.lines)[len(rows) :]], path, alive)


class Tctn(Construction):
    name, help = "tctn", "Toffoli, CNOT, Toffoli and NOT stages (Shende et al.), on up to 14 lines"

    def wants_borrowed_line(self, problem: Problem) -> bool:
        return problem.lines > 3 and is_odd(problem.permutation or ())

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        images = _whole_permutation(problem, even=problem.lines > 3)
        if problem.lines > 3 and is_odd(images):
            raise UnsupportedError(
                "tctn needs one more line for an odd permutation",
                "Add a line, or use --backend mmd",
            )
        stages = tctn_stages(images, tracker.keep_alive)
        gates = [gate for stage in stages for gate in stage]
        if not all(gate in problem.library for gate in set(gates)):
            return _in_library(self.name, gates, problem, tracker)
        circuit = problem.circuit(gates)
        tracker.stages = circuit, tuple(map(Stage, "TCTN", map(len, stages)))
        return circuit


class PiddHeuristic(Construction):
    name = "pidd-heuristic"
    help = "Shrinks the function's diagram (Soeken et al.), on up to 4 lines; mmd does the rest"
    most_lines = LINES

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        lines = problem.lines
        images = _whole_permutation(problem, even=problem.library.is_even)
        rest, last = shrunk(images, problem.library, problem.cost, DEFAULT_MEMORY, tracker)
        first = transformation_gates(range(1 << lines), rest, [None] * lines, tracker)
        return _in_library(self.name, first + last, problem, tracker)


class Xor(Construction):
    name, help = "xor", "The XOR construction for oracles (Shende et al., Lemma 38)"
    problems = (Oracle,)

    def wants_borrowed_line(self, problem: Problem) -> bool:
        assert isinstance(problem, Oracle)
        return problem.degree > 1 and problem.lines == len(problem.function.inputs) + 1

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        assert isinstance(problem, Oracle)
        if self.wants_borrowed_line(problem):
            raise UnsupportedError("the XOR construction needs a second line", "Use --writable 2")
        inputs, gates = len(problem.function.inputs), list[Gate]()
        for target, column in enumerate(problem.function.table().values, inputs):
            gates += xor_construction(column, inputs, target, inputs + (target == inputs))
        return _in_library(self.name, gates, problem, tracker)


class _Cascade(Construction):
    name, help = "cascade", "Each output's pseudo-Kronecker form, on a line of its own"

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        placement, table = (
            problem.clean_placement or _cannot(self.name, problem),
            problem.full_table,
        )
        inputs, gates = [port.line for port in problem.embedding.inputs][::-1], list[Gate]()
        for line, value, care in zip(
            placement.output_lines, table.values, table.cares, strict=True
        ):
            column = completed(
                value ^ -(placement.constants[line] or 0), care, len(inputs), tracker.keep_alive
            )
            for read, high in kronecker_cubes(column, len(inputs), tracker.keep_alive):
                sides = ([inputs[bit] for bit in set_bits(word)] for word in (read, read ^ high))
                gates.append(Gate.toffoli(line, *sides))
        return _in_library(self.name, gates, problem, tracker, placement)


class _Given(Construction):
    name, help = "given", "The circuit that the spec was given as"

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        given = (problem.given and refitted(problem.given, problem)) or _cannot(self.name, problem)
        placement = Placement.of(given)
        return _in_library(self.name, given.gates, problem, tracker, placement)


class _FromNetwork(Construction):
    name, help = "network", "The circuits of the function's first networks"

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        return next(self.circuits(problem, tracker), None) or _cannot(self.name, problem)

    def circuits(self, problem: Problem, tracker: Tracker[Circuit]) -> Iterator[Circuit]:
        from revexact.engines.from_networks import first_circuits

        return first_circuits(problem, tracker.best, tracker.keep_alive)


class _Lookup(Construction):
    name, help = "lookup", "Unary iteration over the function's table"

    def build(self, problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        from revexact.heuristics.oracles.builders import looked_up

        _, circuit = next(looked_up(problem, tracker.keep_alive), (0, None))
        return circuit or _cannot(self.name, problem)


def _whole_permutation(problem: Problem, even: bool) -> list[int]:
    _WHOLE_PERMUTATION.check(problem.lines)
    return whole_permutation(problem, even) or _cannot("a construction", problem)


def _in_library(
    name: str,
    gates: Sequence[Gate],
    problem: Problem,
    tracker: Tracker[Circuit],
    placement: Placement | None = None,
) -> Circuit:
    rewritten = into_library(gates, problem.library, tracker.keep_alive)
    return problem.circuit(_cannot(name, problem) if rewritten is None else rewritten, placement)


def _cannot(name: str, problem: Problem) -> NoReturn:
    raise UnsupportedError(
        f"{name} cannot build this function from the library {problem.library}",
        "Use an exact backend such as sat, or another --library",
    )


_STARTS = (
    _Given(),
    _FromNetwork(),
    _Lookup(),
    Xor(),
    Pmh(),
    Greedy(),
    Kms(),
    _Cascade(),
    Mmd(),
    Tctn(),
)
STARTS = {each.name: each for each in _STARTS}
