"""`xag` from the command to the file, with every backend."""

import json
from itertools import product
from pathlib import Path

import pytest

import revexact
from revexact import CheckError, InputError, Spec
from revexact.core.network import Builder
from revexact.engines import registry
from tests.fewest_ands import minimum, random_rows
from tests.support import abc, spec_of

# Degree 4, so that the floor is 3, and only a refutation shows that it needs 4.
HARD = spec_of(f"{0xEA7B5BF5:032b}")


def inner_product(pairs, wasteful=False):
    builder, total = Builder(f"x{i}" for i in range(2 * pairs)), 0
    for a, b in zip(builder.inputs[::2], builder.inputs[1::2], strict=True):
        term = builder.conjunction(a, b)
        total = builder.xor(total, builder.conjunction(term, a) if wasteful else term)
    return builder.network(["y"], [total])


@pytest.mark.parametrize("backend", ["auto", "sat"])
@pytest.mark.parametrize(
    ("name", "ands"), [("present", 4), ("gift", 4), ("skinny", 4), ("midori", 4), ("rd53", 3)]
)
def test_published_minima(backend, name, ands):
    result = revexact.xag(name, backend=backend, jobs=1)
    assert (result.status, result.cost, result.network.and_count) == ("optimal", ands, ands)
    assert result.network.tabulated().values == revexact.load(name).values


@pytest.mark.parametrize("name", ["prince", "chi", "ascon"])
def test_published_minima_of_five(name):
    assert (found := revexact.xag(name)).status == "optimal" and found.cost == 5


@pytest.mark.parametrize(
    ("backend", "encoding"), list(product(["sat", "smt", "cpsat", "milp"], ["planes", "plain"]))
)
def test_every_solver_agrees_with_brute_force(backend, encoding):
    for seed in range(2):
        rows = random_rows(3, 2, seed, 0.2)
        result = revexact.xag(spec_of(rows), backend=backend, encoding=encoding, jobs=1)
        assert (result.status, result.cost) == ("optimal", minimum(rows))


def test_a_solver_proves_its_own_bound():
    result = revexact.xag(HARD, backend="sat")
    assert result.cost == result.lower_bound == revexact.xag(HARD).cost == 4
    assert result.steps[0][:2] == (3, "refuted")


def test_a_solver_adds_the_rows_of_a_long_table_as_it_needs_them():
    spec = revexact.load("y = (a ^ b ^ c) & (d ^ e) ^ (f ^ g) & h")
    result = revexact.xag(spec, backend="sat", jobs=1)
    assert (result.status, result.cost) == ("optimal", 2)


@pytest.mark.parametrize("timeout", [0, 0.5])
def test_a_wide_network_never_gets_worse(timeout):
    given = inner_product(30, wasteful=True)
    result = revexact.xag(given, timeout=timeout)
    assert 1 <= result.lower_bound <= 30 <= result.cost <= given.and_count
    assert (result.status, result.stopped) == ("feasible", "timeout")


def test_the_heuristic_ends_by_itself():
    result = revexact.xag(inner_product(4, wasteful=True), backend="heuristic", jobs=1)
    assert (result.status, result.cost, result.stopped) == ("feasible", 4, None)


def test_a_wrong_network_is_never_returned(monkeypatch):
    class Wrong(revexact.Engine):
        name, help, problems = "wrong", "Forgets a gate", registry.named("chains").problems

        def run(self, problem, settings, tracker):
            tracker.offer(Builder(problem.function.inputs).network(["y"], [2]))

    monkeypatch.setattr(registry, "registered", {"wrong": Wrong()})
    for pairs in (2, 20):
        with pytest.raises(CheckError):
            revexact.xag(inner_product(pairs), backend="wrong")


@pytest.mark.parametrize("name", ["out.blif", "out.v", "out.eqn", "out.txt"])
def test_the_command_writes_what_load_reads_back(cli, name):
    ran = cli("xag", "present", "-o", name)
    assert ran.code == 0 and "Proven minimal: no network has fewer than 4 ANDs." in ran.out
    assert revexact.load(name).tabulated().values == revexact.load("present").values
    assert revexact.xag(name, timeout=0).cost == 4


def test_abc_accepts_what_is_written(cli, tmp_path):
    revexact.save(revexact.load("ascon"), "ascon.pla")
    assert cli("xag", "ascon.pla", "-o", "out.blif").code == 0
    assert "Networks are equivalent" in abc("cec ascon.pla out.blif", tmp_path)


def test_json_and_exit_codes(cli):
    found = cli("xag", "rd53", "--json").json
    assert (found["status"], found["cost"], found["ands"], found["real"]) == ("optimal", 3, 3, None)
    assert revexact.load(found["expression"]).values == revexact.load("rd53").values
    stopped = cli("xag", "hwb6", "--timeout", 0)
    assert stopped.code == 3 and "this network is not proven minimal" in stopped.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("present -o out.real", "cannot write the format"),
        ("present --backend bfs", "bfs does not minimise ANDs"),
        ("present --backend sat --encoding rows", "Choose planes or plain"),
        ("present --backend chains --proof p", "cannot respect --proof"),
        ("hwb7 --backend chains", "at most 6 inputs"),
        ("mixcolumns --proof p", "at most 16 inputs"),
    ],
)
def test_a_refusal_gives_its_cause(cli, arguments, cause):
    ran = cli("xag", *arguments.split())
    assert ran.code == 2 and cause in ran.err


@pytest.mark.parametrize("spec", [Spec.from_table([None] * 4, 1), [1, 0], "mixcolumns"])
def test_an_affine_function_needs_none(spec):
    assert (found := revexact.xag(spec)).status == "optimal" and found.cost == 0


def test_a_cross_check_runs_every_engine():
    rows = revexact.xag(spec_of(random_rows(3, 2, 1)), cross_check=True, jobs=1).cross_check
    assert {row.engine for row in rows} == {"chains", "sat", "smt", "cpsat", "milp", "heuristic"}
    assert len({row.cost for row in rows if row.status == "optimal"}) == 1


def test_a_certificate_holds_the_refutations_above_the_floor(cli):
    revexact.xag(HARD, proof="proof")
    assert [path.name for path in Path("proof").glob("*.lrat")] == ["size-3.lrat"]
    assert "Valid: the minimum is 4 (ANDs" in cli("verify", "--proof", "proof").out


def test_a_checkpoint_is_resumed_and_belongs_to_its_problem(tmp_path):
    path = tmp_path / "proof.json"
    assert revexact.xag(HARD, checkpoint=path, timeout=0).status == "feasible"
    first, again = (revexact.xag(HARD, checkpoint=path) for _ in range(2))
    assert first.steps and not again.steps
    assert (again.status, again.network) == ("optimal", first.network)
    for other in (revexact.xag, revexact.solve):
        with pytest.raises(InputError, match="another problem"):
            other("peres", checkpoint=path)


def test_bench_takes_tables_and_wide_networks(cli):
    revexact.save(inner_product(12), "wide.v")
    Path("suite.toml").write_text('problem = "xag"\ninstances = ["rd53", "wide.v"]\ntimeout = 1')
    assert cli("bench", "suite.toml", "-o", "runs.jsonl").code == 0
    rows = [json.loads(line) for line in Path("runs.jsonl").read_text().splitlines()]
    assert [(row["problem"], row["cost"]) for row in rows] == [("xag", 3), ("xag", 12)]
