from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver

from revexact.model.constraints import holds, true_variables
from revexact.model.model import Model

literals = st.sampled_from([sign * variable for variable in range(1, 7) for sign in (1, -1)])


def model_with(count):
    model = Model()
    return model, [model.new_variable() for _ in range(count)]


def assert_admits_exactly(model, variables, wanted):
    with Solver(bootstrap_with=model.to_cnf()) as solver:
        for signs in product((1, -1), repeat=len(variables)):
            chosen = [sign * variable for sign, variable in zip(signs, variables, strict=True)]
            assert solver.solve(assumptions=chosen) == wanted(true_variables(chosen))


@given(
    st.lists(st.tuples(st.integers(-6, 9), literals), max_size=7),
    st.integers(-5, 12),
    st.integers(0, 9),
)
def test_linear_constraints_as_clauses(terms, least, span):
    model, variables = model_with(5)
    model.add_linear(terms, at_least=least, at_most=least + span)

    def within(true):
        return least <= sum(w for w, literal in terms if holds(literal, true)) <= least + span

    assert_admits_exactly(model, variables, within)


@given(st.lists(literals, max_size=8), st.booleans())
def test_xors_as_clauses(members, odd):
    model, variables = model_with(5)
    model.add_xor(members, odd)
    assert_admits_exactly(
        model, variables, lambda true: sum(holds(m, true) for m in members) % 2 == odd
    )


@given(st.lists(st.tuples(literals, literals), max_size=4), st.booleans())
def test_lexicographic_order(pairs, strict):
    model, variables = model_with(5)
    model.add_ordered([a for a, _ in pairs], [b for _, b in pairs], strict=strict)

    def ordered(true):
        first, second = ([holds(pair[side], true) for pair in pairs] for side in (0, 1))
        return first < second if strict else first <= second

    assert_admits_exactly(model, variables, ordered)


def test_exactly_one_of_many():
    model, variables = model_with(13)
    model.add_exactly_one(variables)
    assert_admits_exactly(model, variables, lambda true: len(true) == 2)
