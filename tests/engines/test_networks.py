import re
from random import Random

import pytest

import revexact
from revexact.base.errors import UnsupportedError
from tests.classical import adder, assert_computes, assert_is_oracle, random_network

QUICK = {"upper_bound": "construction"}


def test_a_wide_pla_of_one_cube_is_one_toffoli_gate(tmp_path):
    (path := tmp_path / "wide.pla").write_text(f".i 17\n.o 1\n1{'-' * 15}1 1\n.e\n")
    for result in (revexact.solve(path), revexact.oracle(path)):
        assert (result.status, result.lines, result.gates) == ("optimal", 18, 1)


def test_ands_that_only_feed_each_other_become_one_gate():
    formula = " & ".join(f"{'~' * (i % 2)}x{i}" for i in range(30))
    wide = revexact.solve(formula, negative_controls=True, **QUICK)
    assert (wide.lines, wide.gates) == (31, 1)
    narrow = revexact.solve(formula, cost="toffoli", **QUICK)
    assert (narrow.status, narrow.lines, narrow.cost) == ("feasible", 59, 29)


@pytest.mark.parametrize("seed", range(12))
def test_wide_functions_get_a_circuit_under_every_cost(seed):
    network = random_network(source := Random(seed), 24, 4, 80, window=30)
    cost = ("gates", "quantum", "toffoli", "depth", "ncv", {"default": 3, "cnot": 1})[seed % 6]
    options = {"cost": cost, "library": (None, "ncp", "nct")[seed // 4], **QUICK}
    solved, oracle = revexact.solve(network, **options), revexact.oracle(network, **options)
    assert_computes(solved.circuit, network, source)
    assert_is_oracle(oracle.circuit, network, source)
    for result in (solved, oracle):
        assert (result.stopped, result.lines) == (None, result.circuit.lines)
        assert result.lower_bound <= result.cost
    busy = {line for gate in oracle.circuit.gates for line in gate.lines}
    assert cost != "gates" or busy >= set(range(28, oracle.lines))


def test_the_rank_proves_an_adder_minimal():
    result = revexact.solve(adder(12), cost="toffoli")
    assert (result.status, result.cost) == ("optimal", 12)


@pytest.mark.parametrize("seed", range(10))
def test_the_sampled_bound_is_never_above_a_proven_minimum(seed):
    network = random_network(Random(seed), 2, 1, 5)
    for cost in ("gates", "toffoli", "quantum"):
        least = revexact.solve(network, lines=3, cost=cost)
        found = revexact.solve(network, lines=3, cost=cost, backend="network", **QUICK)
        assert found.lower_bound <= least.cost <= found.cost


def test_too_few_lines_are_answered_with_a_number_that_works():
    network = adder(12)
    for run, option, few in ((revexact.oracle, "ancillas", 1), (revexact.solve, "lines", 24)):
        with pytest.raises(UnsupportedError, match="which is enough") as refusal:
            run(network, **{option: few}, **QUICK)
        enough = int(re.search(r"\d+", refusal.value.remedy)[0])
        assert run(network, **{option: enough}, **QUICK).circuit


def test_dont_cares_of_a_wide_table_do_not_raise_the_bound(tmp_path):
    (path := tmp_path / "open.pla").write_text(f".i 17\n.o 1\n11{'-' * 15} 1\n10{'-' * 15} -\n")
    for source in (path, revexact.load(path)):
        assert revexact.solve(source, **QUICK).lower_bound == 0


def test_engines_for_tables_refuse_a_wide_function():
    for options in ({"backend": "sat"}, {"all": True}, {"library": "mcf", **QUICK}):
        with pytest.raises(UnsupportedError):
            revexact.solve(adder(10), **options)


def test_the_curve_of_an_oracle_falls_to_the_line_for_each_and():
    network = random_network(source := Random(3), 20, 2, 120, window=16)
    rows = revexact.tradeoff(network, oracle=True, cost="toffoli", **QUICK).results
    costs = [row.cost for row in rows]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] <= 2 * network.and_count
    for row in rows:
        assert_is_oracle(row.circuit, network, source)


@pytest.mark.parametrize(
    ("inputs", "lines", "cost", "published"),
    [(7, 10, "gates", 20), (7, 10, "quantum", 76), (8, 15, "gates", 28), (8, 15, "quantum", 112)],
)
def test_first_circuits_meet_revlib_on_the_weight_functions(inputs, lines, cost, published):
    spec = revexact.Spec.from_table(map(int.bit_count, range(2**inputs)), inputs.bit_length())
    assert (
        revexact.solve(spec, lines=lines, cost=cost, backend="network", **QUICK).cost <= published
    )
