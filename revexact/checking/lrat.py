"""The checker of LRAT refutations. It stands alone, so that a reader can audit it.

The format is that of Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient Certified
RAT Verification" (2017). The formula's clauses have the numbers 1, 2, ..., and a proof's lines are

    NUMBER LITERAL ... 0 HINT ... 0     a new clause, and the clauses from which it follows
    NUMBER d NUMBER ... 0               clauses that are needed no more

Why it is sound: every clause that is kept holds in each solution of the formula. That is so at the
start, deleting cannot change it, and `_follows` confirms it for each new clause. The empty clause
holds in no solution. So if it is reached, the formula has none. RAT steps, which have negative
hints, need a longer argument, and are rejected.
"""

from __future__ import annotations

from collections.abc import Iterable

Clause = frozenset[int]


def read_dimacs(lines: Iterable[str]) -> list[Clause]:
    """A formula with one clause a line, as revexact writes it."""
    return [frozenset(numbers(line.split())) for line in lines if not line.startswith(("c", "p"))]


def refutes(formula: Iterable[Clause], proof: Iterable[str]) -> bool:
    """Whether the lines of the `proof` derive the empty clause from the `formula`."""
    clauses = dict(enumerate(formula, 1))
    try:
        for line in proof:
            number, *words = line.split()
            if words[:1] == ["d"]:
                for deleted in numbers(words[1:]):
                    del clauses[deleted]
                continue
            first_hint = words.index("0") + 1
            clause, hints = frozenset(numbers(words[:first_hint])), numbers(words[first_hint:])
            if not _follows(clause, [clauses[hint] for hint in hints]):
                return False
            if not clause:
                return True
            clauses[int(number)] = clause
    except (ValueError, KeyError):  # a malformed line, or the number of no clause
        return False
    return False


def _follows(clause: Clause, hints: Iterable[Clause]) -> bool:
    """Suppose that the clause is false, and reach a contradiction by unit propagation."""
    false = set(clause)
    for hint in hints:
        left = hint - false
        if not left:
            return True
        if len(left) > 1:
            return False
        (true,) = left  # it is the hint's only way to hold
        false.add(-true)
    return False


def numbers(words: list[str]) -> list[int]:
    """The numbers before a final 0."""
    *listed, last = map(int, words)
    if last != 0 or 0 in listed:
        raise ValueError("a list of numbers ends at its only 0")
    return listed
