"""One contract for every solver backend. tests/cli/test_stopping.py adds Ctrl-C and death."""

import random
import shutil
import subprocess
import sys
from itertools import product

import pulp
import pytest

import revexact
from revexact import CheckError, Model, SolverError
from revexact.backends import milp
from revexact.backends.registry import BUILT_IN
from revexact.commands.posing import problem
from revexact.proving.cost_floors import cost_floors
from tests import brute_force
from tests.support import LIBRARIES, slow_where, spec_of, with_dont_cares

every_backend = pytest.mark.parametrize("backend", BUILT_IN)
NCV_V1 = (("t1", 1), ("t2", 3), ("t3", 5), ("f2", 9), ("f3", 11), ("p", 8))
DEAR_CNOT = (("t1", 1), ("t2", 9), ("t3", 2), ("f2", 4), ("f3", 3), ("p", 5))


def cost_named(name, tmp_path):
    if name != "weights":
        return name, {"gates": (), "quantum": brute_force.QUANTUM, "ncv-v1": NCV_V1}[name]
    (path := tmp_path / "weights.toml").write_text("".join(f"{k} = {v}\n" for k, v in DEAR_CNOT))
    return path, DEAR_CNOT


def assert_agrees(library, negative, cost, weights, **options):
    """On a short circuit's function with don't cares, so that even a MILP solver is quick."""
    source = random.Random(f"{library} {negative} {weights}")
    table = brute_force.costs(library, 3, negative, weights)
    most = (7 if weights else 3) - 2 * (options["backend"] == "milp" and bool(weights))
    function = source.choice([f for f, price in table.items() if most - 2 <= price <= most])
    rows = with_dont_cares(function, source, 0.15)
    result = revexact.solve(
        spec_of(rows), library=library, negative_controls=negative, cost=cost, **options
    )
    assert (result.status, result.cost) == (
        "optimal",
        brute_force.minimum(table, rows, 3, (0, 1, 2)),
    )


@pytest.mark.quick(16)
@pytest.mark.parametrize("cost", ["gates", "quantum", "ncv-v1", "weights"])
@pytest.mark.parametrize("backend", [*BUILT_IN, "bfs", "pidd"])
def test_the_same_minima_for_every_library_and_cost(backend, cost, tmp_path):
    for index, library in enumerate(LIBRARIES if cost == "gates" else [*LIBRARIES[:3], "nctpf"]):
        if library != "mcf" or cost == "gates":
            assert_agrees(library, index % 2 == 1, *cost_named(cost, tmp_path), backend=backend)


@pytest.mark.parametrize(
    ("backend", "encoding"),
    slow_where(
        lambda *case: case == ("milp", "plain"),
        [*product(BUILT_IN, ["rows", "columns", "gate-ilp", "plain"]), ("smt", "words")],
    ),
)
def test_every_encoding_on_every_backend(backend, encoding):
    options = {"backend": backend, "encoding": encoding}
    for library, negative, cost in (("nctpf", True, "gates"), ("mct+mcf", False, "quantum")):
        table = brute_force.costs(library, 3, negative, brute_force.QUANTUM * (cost == "quantum"))
        function = random.Random(0).choice(
            [f for f in table if table[f] == (2 if negative else 5)][-3:]
        )
        posed = {"library": library, "negative_controls": negative, "cost": cost}
        assert revexact.solve(list(function), **posed, **options).cost == table[function]
    assert revexact.solve(spec_of("1110"), constants="free", **options).cost == 1


@every_backend
def test_the_matrix_encoding(backend):
    result = revexact.solve([[0, 1, 1], [1, 0, 1], [1, 1, 1]], backend=backend)
    expected = brute_force.costs("cnot")[bytes([0, 7, 5, 2, 3, 4, 6, 1])]
    assert (result.encoding, result.status, result.cost) == ("matrix", "optimal", expected)


@every_backend
def test_the_cheapest_circuit_can_be_longer_than_the_shortest(backend, tmp_path):
    path, _ = cost_named("weights", tmp_path)
    cnot = [0, 1, 3, 2, 4, 5, 7, 6]
    result = revexact.solve(cnot, backend=backend, cost=path)
    assert (result.status, result.cost, result.gates) == ("optimal", 6, 4)
    short = revexact.solve(cnot, backend=backend, cost=path, max_gates=3)
    assert (short.status, short.cost, short.gates) == ("optimal", 9, 1)


@pytest.mark.quick(2)
@pytest.mark.parametrize("library", ["mct", "nctpf", "ncf"])
def test_the_cost_floor_never_passes_a_real_circuit(library):
    table = brute_force.costs(library, weights=brute_force.QUANTUM)
    shortest, source = brute_force.costs(library), random.Random(1)
    for index, function in enumerate(source.sample(sorted(table), 100)):
        posed = problem(list(function), library=library, cost="quantum")
        assert cost_floors(posed)(shortest[function]) <= table[function]
        if index < 10:
            rows = with_dont_cares(function, source, 0.1)
            posed = problem(spec_of(rows), library=library, cost="quantum", permute_outputs=True)
            assert cost_floors(posed)(1) <= brute_force.minimum(table, rows)


def test_quantum_costs_agree_with_dijkstra():
    table = brute_force.costs("mct", weights=brute_force.QUANTUM)
    for function in random.Random(7).sample(sorted(table), 30):
        result = revexact.solve(list(function), backend="sat", cost="quantum", timeout=60)
        assert (result.status, result.cost) == ("optimal", table[function])


@pytest.mark.quick(5)
@every_backend
@pytest.mark.parametrize("cost", ["gates", "quantum"])
def test_a_time_limit_is_never_a_proof(backend, cost):
    result = revexact.solve("4b15g_1", backend=backend, cost=cost, timeout=0.8)
    assert (result.status, result.stopped) == ("feasible", "timeout")
    assert result.lower_bound < result.cost


@every_backend
def test_all_lists_each_minimal_circuit_once(backend):
    gates, wanted = list(brute_force.library_gates("mct", 3)), bytes([0, 1, 2, 3, 4, 6, 5, 7])
    count = sum(
        brute_force.then(brute_force.then(a, b), c) == wanted
        for a, b, c in product(gates, repeat=3)
    )
    circuits = revexact.solve("fredkin", backend=backend, all=True).circuits
    assert len(circuits) == len(set(circuits)) == count


def test_all_keeps_what_symmetry_breaking_would_drop():
    assert len(revexact.solve([7, 6, 5, 4, 3, 2, 1, 0], all=True).circuits) == 6
    assert len(revexact.solve([0, 1, 2, 3], all=True).circuits) == 1


@every_backend
def test_xors_sums_and_objectives(backend):
    model = Model()
    a, b, c = (model.new_variable(name) for name in "abc")
    model.add_xor([a, b, -c], odd=False)
    model.add_linear([(3, a), (2, b), (1, c)], at_least=2, at_most=5)
    model.objective = [(5, a), (1, -b)]
    answer = revexact.solve_model(model, backend)
    assert answer.optimal == (backend in ("cpsat", "milp"))
    assert answer.assignment[1:] in (
        [[-a, b, -c]] if answer.optimal else [[-a, b, -c], [a, -b, -c]]
    )
    model.add_clause(c)
    assert revexact.solve_model(model, backend).verdict == "unsatisfiable"


def test_all_backends_in_one_process():
    script = (
        "import revexact\nfrom revexact.backends.registry import BUILT_IN, require_backend\n"
        "model = revexact.encode('peres', 1).model\n"
        "for name in [*BUILT_IN, *BUILT_IN]:\n"
        "    print(require_backend(name)(model, revexact.SolverOptions()).solve([]).verdict)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == "unsatisfiable\n" * 8
    )


def test_a_milp_solver_whose_gap_cannot_be_set_proves_no_optimum(monkeypatch):
    class WithItsOwnGap(pulp.HiGHS):
        def __init__(self, msg):
            super().__init__(msg=msg)

    model = revexact.encode("peres", 2).model
    options = revexact.SolverOptions("highs")
    assert milp.MilpBackend(model, options).solve([]).optimal
    monkeypatch.setattr(milp, "_solver_class", lambda name: WithItsOwnGap)
    answer = milp.MilpBackend(model, options).solve([])
    assert (answer.verdict, answer.optimal) == ("satisfiable", False)


@pytest.mark.parametrize("cost", ["gates", "quantum"])
def test_highs(cost):
    assert_agrees("mct", False, *cost_named(cost, None), backend="milp", solver="highs")


def test_cbc():
    try:
        result = revexact.solve("fredkin", backend="milp", solver="cbc")
    except revexact.InputError:
        pytest.skip("CBC is not installed")
    assert (result.status, result.cost) == ("optimal", 3)


@pytest.mark.parametrize(
    ("target", "error", "message"),
    [
        ("AcceptsEverything", CheckError, "internal error"),
        ("GivesUp", SolverError, "without an answer"),
        ("Crashes", SolverError, "signal 6"),
    ],
)
def test_a_faulty_backend_never_gives_a_result(plugin, target, error, message):
    plugin(faulty=f"tests.plugins:{target}")
    with pytest.raises(error, match=message):
        revexact.solve("3_17", backend="faulty")


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is absent")
def test_glpk_takes_a_time_limit():
    result = revexact.solve("peres", backend="milp", solver="glpk", cost="quantum", timeout=50.5)
    assert (result.status, result.cost) == ("optimal", 6)


def test_a_missing_cbc_names_the_extra_that_has_it(monkeypatch):
    from revexact.backends import milp

    monkeypatch.setitem(milp._ALIASES, "cbc", ["ABSENT_CMD"])
    with pytest.raises(revexact.InputError, match=r"pulp\[cbc\]"):
        milp.MilpBackend.describe("cbc")
