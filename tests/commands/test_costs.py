"""Each cost, by search and by the solvers, against a brute force that shares no code with them."""

import random

import pytest

import revexact
from revexact import Spec
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.problem import Placement
from revexact.proving.nonlinear_floors import least_nonlinear_cost
from tests import brute_force
from tests.support import spec_of, with_dont_cares

TOFFOLI = (("t1", 0), ("t2", 0), ("f2", 0))
BOTH = ("bfs", "sat")
NOT_WITH_THREE_CONTROLS = [*range(14), 15, 14]


def as_dict(weights):
    return {**dict(weights), "default": 1}


def sample(table, count=2, most=None):
    """Functions of the highest costs up to `most`."""
    costs = sorted({cost for cost in table.values() if most is None or cost <= most})[-count:]
    source = random.Random(len(table))
    return [source.choice(sorted(f for f in table if table[f] == cost)) for cost in costs]


def proven(spec, **options):
    spec = Spec.from_permutation(list(spec)) if isinstance(spec, bytes | list) else spec
    result = revexact.solve(spec, upper_bound="construction", jobs=1, **options)
    assert result.status in ("optimal", "infeasible")
    return result.cost


@pytest.mark.quick(9)
@pytest.mark.parametrize("backend", BOTH)
@pytest.mark.parametrize(
    ("library", "weights", "most"),
    [
        ("nct", TOFFOLI, None),
        ("ncf", TOFFOLI, 2),
        ("nctp", (*TOFFOLI, ("t3", 3), ("p", 2)), 4),
        ("ct", TOFFOLI, 2),
        ("nct", (("t1", 0), ("t3", 3)), 6),
        ("nct", (("t2", 0), ("t3", 2)), 4),
        ("ncts", (("f2", 0),), 3),
        ("nct", (("t3", 0),), 2),
    ],
)
def test_zero_weights(library, weights, most, backend):
    table = brute_force.costs(library, weights=weights)
    for function in sample(table, most=most):
        options = {"library": library, "cost": as_dict(weights), "backend": backend}
        assert proven(function, **options) == table[function]


@pytest.mark.parametrize("backend", BOTH)
@pytest.mark.parametrize(
    ("library", "durations", "up_to", "coupling"),
    [
        ("nct", (), 5, None),
        ("ncfp", (("p", 2), ("f3", 3)), 3, None),
        ("nct", (("t2", 2), ("t3", 3)), 6, None),
        ("nct", (("t1", 3), ("t2", 2)), 4, ((0, 1), (1, 2))),
        ("nct", (("t1", 0), ("t3", 2)), 3, None),
        ("ncts", (("f2", 0), ("t1", 2)), 2, None),
    ],
)
def test_depth(library, durations, up_to, coupling, backend):
    table = brute_force.depths(library, up_to, durations=durations, edges=coupling)
    options = {"library": library, "durations": as_dict(durations), "coupling": coupling}
    for function in sample(table):
        assert proven(function, cost="depth", backend=backend, **options) == table[function]


@pytest.mark.parametrize("backend", [pytest.param("smt", marks=pytest.mark.slow), "cpsat", "milp"])
def test_every_solver_family_takes_the_new_encodings(backend):
    function = revexact.load("peres").permutation()
    tables = {
        "depth": brute_force.depths("nct", 5),
        "toffoli": brute_force.costs("nct", weights=TOFFOLI),
    }
    for cost, table in tables.items():
        result = revexact.solve("peres", cost=cost, backend=backend, upper_bound="none")
        assert (result.status, result.cost) == ("optimal", table[bytes(function)])


@pytest.mark.parametrize("backend", BOTH)
@pytest.mark.parametrize("cost", ["gates", "quantum", "toffoli", "depth"])
def test_added_lines_and_garbage(cost, backend):
    weights = {"quantum": brute_force.QUANTUM, "toffoli": TOFFOLI}.get(cost, ())
    table = brute_force.costs("nct", weights=weights)
    table = brute_force.depths("nct", 5) if cost == "depth" else table
    options = {"library": "nct", "cost": cost, "backend": backend}
    for rows in (["11", "01", "10", "00"], ["1-", "0-", "00", "1-"]):
        spec, clean = spec_of(rows), [row + "0" for row in rows]
        lent = [row + bit for row in rows for bit in "01"]
        for permuted in (False, True):
            places = [(0, 1, 2), (1, 0, 2)][: 1 + permuted]
            least = min(brute_force.minimum(table, clean, 3, p, ["0"]) for p in places)
            assert proven(spec, ancillas=1, permute_outputs=permuted, **options) == least
            least = min(brute_force.minimum(table, lent, 3, p) for p in places)
            assert proven(spec, borrowed=1, permute_outputs=permuted, **options) == least
    for rows in (["1", "1", "1", "0"], ["00", "01", "01", "10"], ["11", "11", "00", "00"]):
        least = brute_force.minimum(table, rows, constants=["0"])
        assert proven(spec_of(rows), lines=3, **options) == least


@pytest.mark.parametrize("backend", BOTH)
@pytest.mark.parametrize("weights", [(("t3", 1), ("t2", 9), ("t1", 2)), TOFFOLI])
def test_a_limit_on_the_gates(weights, backend):
    table, free = (
        brute_force.costs_within("nct", 4, weights),
        brute_force.costs("nct", weights=weights),
    )
    options = {"library": "nct", "cost": as_dict(weights), "max_gates": 4, "backend": backend}
    dearer = [function for function in table if table[function] > free[function]]
    for function in [*dearer[:2], *sample(table), min(free.keys() - table.keys())]:
        assert proven(function, **options) == table.get(function)


def test_a_limit_on_the_gates_under_depth():
    spec = revexact.Matrix.from_rows([[1, 0, 0, 0], [1, 0, 0, 1], [1, 1, 0, 1], [0, 0, 1, 1]])
    for backend in BOTH:
        found = [proven(spec, cost="depth", max_gates=n, backend=backend) for n in (4, 5, 6)]
        assert found == [None, 5, 4]


def test_an_ancilla_saves_a_gate_over_a_borrowed_line(cli, tmp_path):
    (tmp_path / "t4.perm").write_text(" ".join(map(str, NOT_WITH_THREE_CONTROLS)))
    for option, gates, label in (("--ancillas", 3, "ancilla0"), ("--borrowed", 4, "borrowed0")):
        found = cli("solve", "t4.perm", "--library", "nct", option, 1, "--json").json
        assert (found["status"], found["gates"], found["lines"]) == ("optimal", gates, 5)
        assert (found["toffoli_count"], found["depth"]) == (gates, gates)
        assert f" y3 {label}\n" in found["real"]


@pytest.mark.parametrize("added", ["ancillas", "borrowed"])
def test_the_checker_rejects_an_added_line_that_changes_or_moves(added):
    posed = problem(Spec.from_permutation([0, 1]), permute_outputs=True, **{added: 1})
    check(posed.circuit([]), posed, bool)
    moved = Placement((1, 0), posed.embedding.constants)
    swap = revexact.Gate.fredkin(0, 1).expanded()
    for circuit in (posed.circuit([revexact.Gate.toffoli(1, [0])]), posed.circuit(swap, moved)):
        with pytest.raises(revexact.CheckError):
            check(circuit, posed, bool)


@pytest.mark.parametrize("option", [["--cost"], ["--cost", "depth", "--durations"]])
@pytest.mark.parametrize(
    "line", ["cnot = -1", "", "cnot =", "cnot = fast", 'cnot = "2"', "cnot = nan", "cnot = true"]
)
def test_a_bad_weight_or_duration_is_named(cli, tmp_path, option, line):
    (tmp_path / "w.toml").write_text(f"not = 0\ntoffoli = 5\n{line}\n")
    ran = cli("solve", "3_17", *option, "w.toml")
    assert ran.code == 2
    assert "cnot" in ran.err.partition("w.toml")[2]


@pytest.mark.parametrize(
    ("text", "cost"),
    [('version = "1"\ncnot = 2\ndefault = 1\n', 8), ("not = 0\ncnot = 0\ntoffoli = 1\n", 2)],
)
def test_weights_as_people_write_them(tmp_path, text, cost):
    (path := tmp_path / "weights.toml").write_text(text)
    assert proven("3_17", cost=path) == cost


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--cost", "toffoli", "--all"], "idle gates"),
        (["--cost", "depth", "--encoding", "rows"], "layers"),
        (["--cost", "toffoli", "--backend", "pidd"], "weight of 0"),
        (["--durations", "d.toml"], "--cost depth"),
        (["--ancillas", "-1"], "--ancillas"),
    ],
)
def test_refusals(cli, tmp_path, arguments, cause):
    ran = cli("solve", "3_17", *arguments)
    assert (ran.code, cause in ran.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("3_17", {}),
        (spec_of(["1-", "0-", "00", "1-"]), {"ancillas": 1, "permute_outputs": True}),
        ("ham3", {"cost": "quantum", "library": "nctp", "permute_outputs": True}),
        pytest.param("rd32", {"constants": "free"}, marks=pytest.mark.slow),
        (spec_of(["1", "1", "1", "0"]), {"constants": "free", "cost": "quantum"}),
        (
            Spec.from_permutation([0, 1, 3, 2, 7, 6, 4, 5, 12, 13, 15, 14, 11, 10, 9, 8]),
            {"cost": {"toffoli": 2, "default": 1}},
        ),
    ],
)
def test_search_lists_the_circuits_that_a_solver_does(spec, options):
    found = [revexact.solve(spec, all=True, backend=name, **options).circuits for name in BOTH]
    assert len(found[0]) == len(found[1]) > 0
    assert set(found[0]) == set(found[1])


def test_a_certificate_covers_an_ancilla(tmp_path):
    spec = spec_of(["11", "01", "10", "00"])
    result = revexact.solve(spec, ancillas=1, permute_outputs=True, proof=tmp_path)
    checked = revexact.verify_proof(tmp_path)
    assert (checked.valid, checked.cost) == (True, result.cost)
    assert "3 lines with 1 ancilla" in checked.claim


def test_an_oracle_takes_an_ancilla_and_the_toffoli_count():
    conjunction = Spec.from_table([0] * 7 + [1], 1)
    for options in ({}, {"cost": "toffoli"}, {"cost": "toffoli", "read_only": True}):
        result = revexact.oracle(conjunction, ancillas=1, upper_bound="construction", **options)
        assert (result.status, result.cost) == ("optimal", 3)


def test_no_floor_passes_the_least_cost_of_the_nonlinear_gates():
    table, source = brute_force.costs("nct", weights=TOFFOLI), random.Random(0)
    for function in source.sample(sorted(table), 8):
        rows = with_dont_cares(function, source, source.choice([0, 0.3]))
        posed = problem(spec_of(rows), cost="toffoli", lines=3)
        floor = least_nonlinear_cost(posed, posed.nonlinear_prices, lambda: None)
        assert 0 <= brute_force.minimum(table, rows, 3, (0, 1, 2)) - floor <= 2


def test_floors_spare_the_solver_long_chains_of_cnots():
    result = revexact.solve("4gt5", cost="quantum", backend="sat", upper_bound="construction")
    assert (result.status, result.cost) == ("optimal", 13)
    assert max(step.size for step in result.steps) <= 5
