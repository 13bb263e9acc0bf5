"""Both checkers against a naive one: they accept just the proofs in which every step follows."""

import random
from itertools import product

import pytest

from revexact.backends import refutations
from revexact.checking import drat, lrat, outside_checkers

EVERY_SIGN = [frozenset(clause) for clause in product((1, -1), (2, -2))]
PROOF = ["5 1 0 1 2 0", "5 d 1 2 0", "6 0 5 3 4 0"]


def random_formula(source, variables, clauses):
    """With units, repeated literals and tautologies, which CaDiCaL treats as it reads them."""
    literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]
    lengths = source.choices((1, 2, 3), (1, 5, 60), k=clauses)
    return [source.choices(literals, k=length) for length in lengths]


def has_a_solution(formula, variables):
    choices = product(*((variable, -variable) for variable in range(1, variables + 1)))
    return any(all(set(clause) & set(true) for clause in formula) for true in choices)


def propagates_to_a_conflict(clause, hints):
    value = {abs(literal): literal < 0 for literal in clause}
    for hint in hints:
        possible = {each for each in hint if value.get(abs(each), each > 0) == (each > 0)}
        if len(possible) != 1:
            return not possible
        value |= {abs(literal): literal > 0 for literal in possible}
    return False


def every_step_follows(formula, steps):
    known = dict(enumerate(formula, 1))
    for number, clause, hints in steps:
        if not set(hints) <= known.keys():
            return False
        if not propagates_to_a_conflict(clause, [known[hint] for hint in hints]):
            return False
        if not clause:
            return True
        known[number] = clause
    return False


def steps_of(path):
    rows = [[*map(int, line.split())] for line in path.read_text().splitlines() if "d" not in line]
    return [(row[0], row[1 : row.index(0)], row[row.index(0) + 1 : -1]) for row in rows]


def lines_of(steps):
    return [" ".join(map(str, [number, *clause, 0, *hints, 0])) for number, clause, hints in steps]


def with_one_change(steps):
    for at, (number, clause, hints) in enumerate(steps):
        changed = [(number + 1, clause, hints), (number, [], hints), (number, clause, hints[::-1])]
        for index, literal in enumerate(clause):
            for new in ([], [-literal]):
                changed.append((number, clause[:index] + new + clause[index + 1 :], hints))
        for index, hint in enumerate(hints):
            for new in ([], [-hint], [hint + 1], [number]):
                changed.append((number, clause, hints[:index] + new + hints[index + 1 :]))
        yield steps[:at] + steps[at + 1 :]
        yield from ([*steps[:at], step, *steps[at + 1 :]] for step in changed)


@pytest.mark.parametrize("solver", ["cadical195", "cadical300"])
def test_just_the_formulas_without_a_solution_get_a_proof(tmp_path, solver):
    source, path, verdicts = random.Random(solver), tmp_path / "proof.lrat", set()
    for _ in range(60):
        formula = random_formula(source, 8, 40)
        clauses, is_refuted = [*map(frozenset, formula)], refutations.write(formula, solver, path)
        assert is_refuted != has_a_solution(formula, 8)
        verdicts.add(is_refuted)
        if is_refuted:
            lines = path.read_text().splitlines()
            assert lrat.refutes(clauses, lines)
            assert drat.refutes(clauses, outside_checkers._without_hints(clauses, lines))
            # Other checkers insist on rising numbers, after the formula's.
            numbers = [len(formula), *(step[0] for step in steps_of(path))]
            assert numbers == sorted(set(numbers))
    assert verdicts == {True, False}


def test_any_one_change_is_rejected_unless_the_proof_still_follows(tmp_path):
    source, path, verdicts = random.Random(1), tmp_path / "proof.lrat", []
    while len(verdicts) < 3000:
        formula = random_formula(source, 20, 110)
        if refutations.write(formula, "cadical195", path):
            for steps in with_one_change(steps_of(path)):
                verdicts.append(lrat.refutes(map(frozenset, formula), lines_of(steps)))
                assert verdicts[-1] == every_step_follows(formula, steps)
    assert 0 < sum(verdicts) < len(verdicts) / 2


@pytest.mark.parametrize(
    "proof",
    [
        [],
        PROOF[:2],
        ["5 0 0"],
        ["5 1 0 1 2 0", "5 d 3 0", PROOF[2]],  # a hint that was deleted
        ["5 3 0 0", "6 -3 0 -5 0", "7 0 5 6 0"],  # RAT steps
        ["5 1 0 1 2", *PROOF[1:]],
        ["5 1 0 1 0 2 0", *PROOF[1:]],
        ["5 1 0 1 x 0", *PROOF[1:]],
        ["", *PROOF],
        ["5", *PROOF],
    ],
)
def test_a_broken_proof_is_rejected(proof):
    assert lrat.refutes(EVERY_SIGN, PROOF)
    assert not lrat.refutes(EVERY_SIGN, proof)


@pytest.mark.parametrize(
    "proof",
    [[], ["1 0"], ["0"], ["3 0", "1 0", "0"], [f"1 {2**40} 0", "1 0", "0"], ["1", "0"], ["x 0"]],
)
def test_a_broken_drat_proof_is_rejected(proof):
    assert drat.refutes(EVERY_SIGN, ["1 0", "d 1 2 0", "0"])
    assert not drat.refutes(EVERY_SIGN, proof)


def test_no_drat_steps_refute_a_formula_with_a_solution(monkeypatch):
    monkeypatch.setattr(drat, "_DELETIONS_A_SOLVER", 2)
    source = random.Random(2)
    formulas = [random_formula(source, 4, 12) for _ in range(400)]
    for formula in filter(lambda each: has_a_solution(each, 4), formulas):
        steps = [*source.sample(formula, 3), *random_formula(source, 4, 2)]
        lines = [source.choice(["", "d "]) + " ".join(map(str, [*step, 0])) for step in steps]
        assert not drat.refutes([*map(frozenset, formula)], [*lines, "0"])


def test_a_value_outlives_the_deleted_clause_that_fixed_it(monkeypatch):
    monkeypatch.setattr(drat, "_DELETIONS_A_SOLVER", 1)
    formula = [frozenset([3]), frozenset([-3, 4]), *(clause | {-4} for clause in EVERY_SIGN)]
    assert drat.refutes(formula, ["d -3 4 0", "1 0", "0"])
