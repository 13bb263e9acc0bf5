from dataclasses import replace

import pytest

import revexact
from revexact import Disagreement, Gate
from revexact.checking.cross_check import Witnessing, cross_checked
from revexact.engines.constructions import Gauss
from revexact.runtime.settings import Settings


def test_every_engine_gets_a_row(cli):
    ran = cli("solve", "fredkin", "--cross-check", "--timeout", 3600, "--json")
    rows = {row["engine"]: row for row in ran.json["cross_check"]}
    exact = [name for name, row in rows.items() if (row["status"], row["cost"]) == ("optimal", 3)]
    assert (ran.code, exact) == (0, ["bfs", "pidd", "sat", "smt", "cpsat", "milp"])
    assert (rows["tctn"]["status"], rows["pmh"]["status"]) == ("feasible", "skipped")
    assert "linear" in rows["pmh"]["note"]


@pytest.mark.parametrize(("status", "beam_seconds"), [("optimal", 1), ("feasible", 12)])
def test_a_finder_gets_the_whole_time_only_while_the_answer_is_open(status, beam_seconds):
    first, given = replace(revexact.solve("fredkin"), status=status), {}

    def run(settings):
        given[settings.backend] = settings.timeout
        return first

    engines = {"beam": Witnessing(None, 1, False), "sat": Witnessing(None, 10, True)}
    cross_checked(first, Settings(timeout=12), run, engines, engines.get)
    assert given == {"beam": beam_seconds, "sat": 12}


@pytest.mark.quick(1)
@pytest.mark.parametrize("first", ["auto", "wrong"])
def test_a_wrong_backend_is_exposed(cli, plugin, first):
    plugin(wrong="tests.plugins:RefutesEverything")
    ran = cli(
        "solve", "miller", "--library", "nctpf", "--backend", first, "--cross-check", "--timeout", 2
    )
    assert ran.code == 1
    assert "wrong claims a lower bound of" in ran.out
    assert "Proven minimal" not in ran.out


def test_a_wrong_construction_is_exposed(monkeypatch):
    monkeypatch.setattr(Gauss, "build", lambda _, problem, __: problem.circuit([Gate.toffoli(0)]))
    with pytest.raises(Disagreement, match="gauss failed") as caught:
        revexact.solve([0, 1, 3, 2], cross_check=True)
    assert (caught.value.result.status, caught.value.result.lower_bound) == ("feasible", 0)
