import pytest

import revexact
from revexact import Disagreement, Gate
from revexact.engines.constructions import Gauss


def test_every_engine_gets_a_row(cli):
    ran = cli("solve", "fredkin", "--cross-check", "--json")
    rows = {row["engine"]: row for row in ran.json["cross_check"]}
    exact = [name for name, row in rows.items() if (row["status"], row["cost"]) == ("optimal", 3)]
    assert (ran.code, exact) == (0, ["bfs", "pidd", "sat", "smt", "cpsat", "milp"])
    assert (rows["tctn"]["status"], rows["pmh"]["status"]) == ("feasible", "skipped")
    assert "linear" in rows["pmh"]["note"]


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
