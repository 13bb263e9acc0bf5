"""One contract for every engine, and engines from outside the package."""

import re
import runpy

import pytest

import revexact
from revexact import Engine, InputError, Spec
from revexact.core.esop import EsopProblem
from revexact.core.problem import Oracle
from revexact.core.xag import XagProblem
from revexact.engines import registry
from tests import brute_force
from tests.support import ROOT, random_circuit

every_engine = pytest.mark.parametrize("engine", registry.BUILT_IN, ids=lambda each: each.name)
LINEAR = [0, 3, 6, 5, 4, 7, 2, 1]


def results(engine, **options):
    """The engine's result for each kind of problem that it takes, with the true minimum."""
    conjunction = Spec.from_table([0, 0, 0, 1], 1)
    if EsopProblem in engine.problems:
        yield revexact.esop(conjunction, backend=engine.name, **options), 1
    if XagProblem in engine.problems:
        yield revexact.xag(conjunction, backend=engine.name, **options), 1
    if issubclass(Oracle, engine.problems):
        yield revexact.oracle(Spec.from_table([0, 1, 1, 0], 1), backend=engine.name, **options), 2
    if revexact.Engine.problems[0] in engine.problems:
        minimum = brute_force.costs("mct")[bytes(LINEAR)]
        yield revexact.solve(LINEAR, backend=engine.name, **options), minimum


@every_engine
def test_an_engine_gives_true_bounds(engine):
    found = list(results(engine, timeout=1 if engine.finds else None))
    assert found
    for result, minimum in found:
        assert result.backend == engine.name
        assert result.lower_bound <= minimum <= result.cost
        assert (result.status == "optimal") == (result.lower_bound == result.cost)
        assert result.status == "optimal" or not engine.proves


@every_engine
def test_an_engine_refuses_an_option_that_it_would_ignore(engine):
    cause = "unknown|only|not installed" if "--solver" in engine.respects else "cannot respect"
    with pytest.raises(InputError, match=cause):
        list(results(engine, solver="absent"))


@every_engine
def test_help_and_the_docs_list_an_engine(cli, engine):
    command = {EsopProblem: "esop", XagProblem: "xag"}.get(engine.problems[0], "oracle")
    assert f"{engine.name} {engine.help}" in " ".join(cli(command, "--help").out.split())
    proves = "Yes" if engine.proves else "No"
    assert (
        f"| `{engine.name}` | {proves} | {engine.help} |" in (ROOT / "docs/engines.md").read_text()
    )


@pytest.fixture
def swaps(monkeypatch):
    monkeypatch.setattr(registry, "registered", {})
    return runpy.run_path(str(ROOT / "docs/examples/swaps_engine.py"))["Swaps"]


def test_the_example_works_in_solve_cross_check_and_bench(cli, swaps, tmp_path):
    assert len((ROOT / "docs/examples/swaps_engine.py").read_text().splitlines()) < 40
    solved = cli("solve", "3_17", "--backend", "swaps", "--negative-controls", "--json").json
    assert (solved["status"], solved["found_by"]) == ("feasible", "swaps")
    assert brute_force.function_of(solved["real"]) == [7, 0, 1, 3, 4, 2, 6, 5]
    assert "Add --negative-controls" in cli("solve", "3_17", "--backend", "swaps").err
    assert "Sorts the rows" in cli("solve", "--help").out

    rows = revexact.solve([0, 1, 3, 2], negative_controls=True, cross_check=True).cross_check
    assert ("swaps", "feasible", 1) in [row[:3] for row in rows]

    (tmp_path / "suite.toml").write_text('instances = ["3_17"]\nnegative_controls = true')
    (row,) = revexact.bench("suite.toml", "runs.jsonl", backends=["swaps"]).rows
    assert (row["status"], row["cost"]) == ("feasible", solved["cost"])


def test_a_package_declares_an_engine(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "registered", {})
    (folder := tmp_path / "swaps-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: swaps\nVersion: 1\n")
    entries = "swaps = swaps_engine:Swaps\nbroken = absent:Engine\nplain = os:sep"
    (folder / "entry_points.txt").write_text(f"[revexact.engines]\n{entries}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "docs/examples")
    assert revexact.solve("peres", backend="swaps", negative_controls=True).found_by == "swaps"
    for name, cause in (("broken", "fails to load"), ("plain", "no complete")):
        with pytest.raises(InputError, match=cause):
            revexact.solve("peres", backend=name)


def test_an_incomplete_engine_or_a_taken_name_is_refused(swaps):
    for wrong in (Engine, object(), type("Sat", (swaps,), {"name": "sat"})):
        with pytest.raises(InputError):
            revexact.register_engine(wrong)


def test_nothing_compares_an_engines_name():
    names = "|".join(engine.name for engine in registry.BUILT_IN)
    comparison = re.compile(rf'(backend|engine|name) (==|!=|in \(|not in \() ?"({names})"')
    outside = (path for path in ROOT.glob("revexact/**/*.py") if path.parent.name != "formats")
    assert [path for path in outside if comparison.search(path.read_text())] == []


@pytest.mark.parametrize(("gates", "backend"), [(3, "bfs"), (7, "sat")])
def test_auto_searches_only_for_a_very_short_wide_circuit(gates, backend):
    result = revexact.solve(random_circuit(5, gates, seed=1))
    assert (result.backend, result.status) == (backend, "optimal")
