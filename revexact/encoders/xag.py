"""Networks of k ANDs, each of two sums of the inputs and earlier ANDs (after Soeken, "Determining
the Multiplicative Complexity of Boolean Functions using SAT", 2020). Each output is such a sum too.
`encodings/xag-planes.md` says why the normal form loses nothing. Certificates use these clauses.

A long table starts with a sample of its rows. Leaving rows out only admits more networks, so a
refutation of the sample refutes the whole table.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import ones, set_bits
from revexact.core.gf2 import combination
from revexact.core.network import Network
from revexact.core.xag import HALVED_INPUTS, XagProblem, least_ands, network_of_sums
from revexact.model.constraints import FALSE, TRUE, holds, true_variables
from revexact.model.encoding import SampledEncoding

Sum = list[int]  # whether it has each term: the constant 1, the inputs, and then the ANDs
_FIRST_ROWS = 64


class PlainXagEncoding(SampledEncoding[Network]):
    """All networks of at most `ands` ANDs, by their definition."""

    _rows_a_refinement = 4

    def __init__(self, problem: XagProblem, ands: int, *, lazy: bool = False) -> None:
        super().__init__()
        limits.ENCODED_GATES.check(whole("the number of ANDs", ands, 0))
        limits.SYNTHESIS_INPUTS.check(problem.inputs)
        self._problem, self._spec = problem, problem.spec
        self._left_out = reduce(or_, self._spec.cares)
        rows = _FIRST_ROWS if lazy else self._left_out.bit_count()
        sums, terms = 2 * ands + problem.outputs, problem.inputs + 4 * ands
        limits.MODEL_SIZE.check(rows * sums * terms)
        self._factors = [
            [self._factor(f"and[{gate}].{side}", gate) for side in ("first", "second")]
            for gate in range(ands)
        ]
        self._outputs = [self._sum(f"output[{j}]", ands) for j in range(problem.outputs)]
        self._too_deep = self._limit_depth()
        self._add_rows(self._left_out, rows)

    def _limit_depth(self) -> list[int]:
        """No output reads an AND that lies too deep. Gives, for each AND, whether it does."""
        most, first_and = self._problem.max_depth, 1 + self._problem.inputs
        if most is None or most >= len(self._factors):
            return []
        beyond: list[list[int]] = []  # whether each AND's level is above 0, 1, ..., the limit
        for gate, pair in enumerate(self._factors):
            above = [TRUE] + [FALSE] * most
            for level in range(1, min(gate, most) + 1):
                above[level] = self.model.new_variable(f"and[{gate}].above[{level}]")
                for picks in pair:
                    for reads, earlier in zip(picks[first_and:], beyond, strict=True):
                        self.model.add_clause(-reads, -earlier[level - 1], above[level])
            beyond.append(above)
        for picks in self._outputs:
            for reads, above in zip(picks[first_and:], beyond, strict=True):
                self.model.add_clause(-reads, -above[most])
        return [above[most] for above in beyond]

    def _sum(self, name: str, ands: int, has_one: bool = True) -> Sum:
        names = [f"input[{i}]" for i in range(self._problem.inputs)]
        names += [f"and[{gate}]" for gate in range(ands)]
        one = self.model.new_variable(f"{name}.one") if has_one else FALSE
        return [one, *(self.model.new_variable(f"{name}.{term}") for term in names)]

    def _factor(self, name: str, ands: int) -> Sum:
        return self._sum(name, ands)

    def _add_row(self, row: int) -> None:
        ands: list[int] = []
        for pair in self._factors:
            ands.append(self.model.all_of([self._xor(self._terms(s, row, ands)) for s in pair]))
        for picks, value, care in zip(
            self._outputs, self._spec.values, self._spec.cares, strict=True
        ):
            if care >> row & 1:
                self.model.add_xor(self._terms(picks, row, ands), bool(value >> row & 1))

    def _terms(self, picks: Sum, row: int, ands: Sequence[int]) -> list[int]:
        """Literals whose XOR is the sum's value in this row."""
        picked = zip(picks[1 + self._problem.inputs :], ands, strict=True)
        return [*self._affine_terms(picks, row), *map(self.model.all_of, picked)]

    def _affine_terms(self, picks: Sum, row: int) -> list[int]:
        return [picks[0], *(picks[self._problem.inputs - bit] for bit in set_bits(row))]

    def _xor(self, literals: Iterable[int]) -> int:
        if len(terms := [literal for literal in literals if literal != FALSE]) < 2:
            return terms[0] if terms else FALSE
        self.model.add_xor([*terms, result := self.model.new_variable()], odd=False)
        return result

    def _wrong_rows(self, solution: Network) -> int:
        return self._problem.wrong_rows(solution)

    def decode(self, assignment: Iterable[int]) -> Network:
        true = true_variables(assignment)

        def word(picks: Sum) -> int:
            return sum(holds(literal, true) << index for index, literal in enumerate(picks))

        factors = ([word(picks) for picks in pair] for pair in self._factors)
        return network_of_sums(self._spec, factors, map(word, self._outputs))


class PlaneEncoding(PlainXagEncoding):
    """The same in a normal form. With `exact`, it may have no solution if fewer ANDs are enough."""

    def __init__(
        self, problem: XagProblem, ands: int, *, exact: bool = False, lazy: bool = False
    ) -> None:
        self._affine: dict[tuple[int, int], int] = {}
        # One input spans no plane, and needs no AND.
        super().__init__(problem, ands if problem.inputs > 1 else min(ands, 0), lazy=lazy)
        for first, second in self._factors:
            self._add_echelon_form(first, second)
        self._order_gates()
        if exact:
            self._read_every_gate()
        if self._factors and problem.inputs <= HALVED_INPUTS:
            self._exclude_hard_halves()

    def _factor(self, name: str, ands: int) -> Sum:
        return self._sum(name, ands, has_one=False)

    def _affine_terms(self, picks: Sum, row: int) -> list[int]:
        """One literal, from that of the row with one 1 fewer."""
        if not row:
            return [picks[0]]
        if (key := (picks[-1], row)) not in self._affine:
            last = picks[self._problem.inputs + 1 - (row & -row).bit_length()]
            self._affine[key] = self._xor([*self._affine_terms(picks, row & (row - 1)), last])
        return [self._affine[key]]

    def _add_echelon_form(self, first: Sum, second: Sum) -> None:
        """The second factor has a later term than the first's last, and lacks that one."""
        model, first_goes_on, second_goes_on = self.model, FALSE, FALSE
        for in_first, in_second in zip(first[:0:-1], second[:0:-1], strict=True):
            model.add_clause(-in_first, second_goes_on)
            model.add_clause(-in_first, first_goes_on, -in_second)
            first_goes_on = model.any_of([first_goes_on, in_first])
            second_goes_on = model.any_of([second_goes_on, in_second])
        model.add_clause(first_goes_on)

    def _order_gates(self) -> None:
        """By their second factors and then their first, as numbers with the last term on top."""
        for (first, second), (next_first, next_second) in pairwise(self._factors):
            earlier = [FALSE, *second[:0:-1], FALSE, *first[:0:-1]]
            self.model.add_ordered(earlier, next_second[:0:-1] + next_first[:0:-1], strict=True)

    def _read_every_gate(self) -> None:
        sums = [*(picks for pair in self._factors for picks in pair), *self._outputs]
        for gate in range(len(self._factors)):
            term = 1 + self._problem.inputs + gate
            self.model.add_clause(*(picks[term] for picks in sums if term < len(picks)))
        for is_too_deep in self._too_deep:
            self.model.add_clause(-is_too_deep)

    def _exclude_hard_halves(self) -> None:
        """Where a member of its plane is constant, an AND is a sum, and the others do the work."""
        table, members = self._spec.table(), list[Sum]()
        for first, second in self._factors:
            both = zip(first[1:], second[1:], strict=True)
            members += [first[1:], second[1:], list(map(self._xor, both))]
        for picked in range(1, table.rows):
            half = combination(table.inputs, picked)
            floors = (
                least_ands(table._replace(cares=tuple(care & rows for care in table.cares)))
                for rows in (half, ones(table.rows) ^ half)
            )
            if max(floors) >= len(self._factors):
                for picks in members:
                    differences = (-v if picked >> i & 1 else v for i, v in enumerate(picks))
                    self.model.add_clause(*differences)

    def choices(self) -> Iterable[Sequence[int]]:
        return ([v, -v] for pair in self._factors[:2] for picks in pair for v in picks[:0:-1])


def chosen_encoding(name: str | None) -> str:
    if name not in (None, "auto", "planes", "plain"):
        raise InputError(f"unknown encoding {excerpt(name)} for ANDs", "Choose planes or plain")
    return "plain" if name == "plain" else "planes"
