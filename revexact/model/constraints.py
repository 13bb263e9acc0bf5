"""Boolean variables and constraints on them, as plain data.

As in DIMACS, a literal is a variable's number, negated for its complement. Variable 1 is always
true, so that `TRUE` and `FALSE` can stand wherever a literal can; constraints fold them away.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

TRUE, FALSE = 1, -1
Term = tuple[int, int]  # a coefficient and a literal, which counts 1 when it is true


class Xor(NamedTuple):
    """The number of true variables is odd, or even."""

    variables: tuple[int, ...]
    odd: bool


class Linear(NamedTuple):
    """The sum of the terms is at most `bound`. All coefficients are positive."""

    terms: tuple[Term, ...]
    bound: int


def constant(value: object) -> int:
    return TRUE if value else FALSE


class Constraints:
    """Clauses, XORs, linear constraints and an objective to minimise.

    `words` holds SMT-LIB commands over bit-vectors, which only the SMT backend takes. In them,
    variable 7 is `v7`.
    """

    def __init__(self) -> None:
        self.variables = 1
        self.names: dict[str, int] = {"true": TRUE}
        self.clauses: list[list[int]] = [[TRUE]]
        self.xors: list[Xor] = []
        self.linears: list[Linear] = []
        self.objective: list[Term] = []
        self.words: list[str] = []

    def __getitem__(self, name: str) -> int:
        """The literal with this name."""
        return self.names[name]

    @property
    def constraints(self) -> int:
        return len(self.clauses) + len(self.xors) + len(self.linears) + len(self.words)

    def new_variable(self, name: str | None = None) -> int:
        """A fresh variable. With a `name`, `model[name]` gives it too."""
        self.variables += 1
        if name is not None:
            self.names[name] = self.variables
        return self.variables

    def add_clause(self, *literals: int) -> None:
        """At least one of the `literals` is true."""
        if TRUE in literals:
            return
        if FALSE in literals or not literals:
            self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])
        else:
            self.clauses.append(list(literals))

    def add_xor(self, literals: Iterable[int], odd: bool = True) -> None:
        """The number of true `literals` is `odd`, or else even."""
        variables: set[int] = set()
        for literal in literals:
            odd ^= literal < 0
            variables ^= {abs(literal)}
        odd ^= TRUE in variables
        variables.discard(TRUE)
        if len(variables) > 1:
            self.xors.append(Xor(tuple(sorted(variables)), odd))
        else:
            single = variables.pop() if variables else FALSE
            self.add_clause(single if odd else -single)

    def add_linear(
        self, terms: Iterable[Term], at_least: int | None = None, at_most: int | None = None
    ) -> None:
        """The `terms` sum to `at_least` and `at_most` so much.

        Each is a whole coefficient and a literal, which counts 1 when it is true.
        """
        listed = list(terms)
        if at_least is not None:
            self.add_linear([(-weight, literal) for weight, literal in listed], at_most=-at_least)
        if at_most is None:
            return
        weights, offset = over_variables(listed)
        bound = at_most - offset - sum(weight for weight in weights.values() if weight < 0)
        positive = tuple((abs(w), v if w > 0 else -v) for v, w in weights.items() if w)
        if bound < 0:
            self.add_clause()
        elif sum(weight for weight, _ in positive) > bound:
            self.linears.append(Linear(positive, bound))

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly when all of these `literals` are."""
        needed = [literal for literal in literals if literal != TRUE]
        if FALSE in needed:
            return FALSE
        if len(needed) < 2:
            return needed[0] if needed else TRUE
        result = self.new_variable()
        self.clauses += [[-result, literal] for literal in needed]
        self.clauses.append([result, *(-literal for literal in needed)])
        return result

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly when one of these `literals` is, or more."""
        return -self.all_of(-literal for literal in literals)

    def add_equal(self, first: int, second: int, *conditions: int) -> None:
        """The literals `first` and `second` are equal whenever all `conditions` are true."""
        unless = [-condition for condition in conditions]
        self.add_clause(*unless, -first, second)
        self.add_clause(*unless, first, -second)

    def add_at_most_one(self, literals: Iterable[int]) -> None:
        """No two of the `literals` are true."""
        rest = [literal for literal in literals if literal != FALSE]
        while len(rest) > 12:  # pairs grow too fast, so groups report to one literal each
            groups = [rest[start : start + 4] for start in range(0, len(rest), 4)]
            for group in groups:
                self.add_at_most_one(group)
            rest = [self.any_of(group) for group in groups]
        for first, second in combinations(rest, 2):
            self.add_clause(-first, -second)

    def add_exactly_one(self, literals: Sequence[int]) -> None:
        """Just one of the `literals` is true."""
        self.add_clause(*literals)
        self.add_at_most_one(literals)

    def counter(self, literals: Iterable[int], up_to: int) -> list[int]:
        """Literals whose k-th says that at least k of the `literals` are true, for k to `up_to`."""
        at_least = [TRUE] + [FALSE] * up_to
        for literal in literals:
            for k in range(up_to, 0, -1):
                at_least[k] = self.any_of([at_least[k], self.all_of([at_least[k - 1], literal])])
        return at_least

    def add_ordered(
        self, first: Sequence[int], second: Sequence[int], when: int = TRUE, strict: bool = False
    ) -> None:
        """If `when` holds, `first` sorts no later than `second`, or earlier if `strict`."""
        tied = when
        for left, right in zip(first, second, strict=True):
            if left != right:
                still_tied = self.new_variable()
                self.add_clause(-tied, -left, right)
                self.add_clause(-tied, -left, still_tied)
                self.add_clause(-tied, right, still_tied)
                tied = still_tied
        if strict:
            self.add_clause(-tied)

    def is_satisfied_by(self, true: frozenset[int]) -> bool:
        """Whether the variables in `true`, and no others, meet every constraint but `words`."""
        return (
            all(any(holds(literal, true) for literal in clause) for clause in self.clauses)
            and all(len(true.intersection(xor.variables)) % 2 == xor.odd for xor in self.xors)
            and all(
                sum(weight for weight, literal in terms if holds(literal, true)) <= bound
                for terms, bound in self.linears
            )
        )


def over_variables(terms: Iterable[Term]) -> tuple[dict[int, int], int]:
    """A sum over literals as one coefficient for each variable, and a constant."""
    weights: dict[int, int] = {}
    offset = 0
    for weight, literal in terms:
        if literal < 0:
            offset += weight
        weights[abs(literal)] = weights.get(abs(literal), 0) + (weight if literal > 0 else -weight)
    return weights, offset + weights.pop(TRUE, 0)


def holds(literal: int, true_variables: frozenset[int]) -> bool:
    return (abs(literal) in true_variables) == (literal > 0)


def true_variables(assignment: Iterable[int]) -> frozenset[int]:
    """The true variables of a solver's list of literals."""
    return frozenset(literal for literal in assignment if literal > 0) | {TRUE}
