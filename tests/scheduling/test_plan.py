"""Which tactics a problem gets."""

from random import Random

import pytest

import revexact
from revexact.commands import posing
from revexact.engines import registry
from revexact.heuristics.tactics import METHODS
from revexact.runtime.settings import Settings
from revexact.scheduling.plan import plan
from revexact.sweeps.random_specs import random_matrix
from tests.support import ROOT

WIDE_TABLE = revexact.Spec.from_table([row % 7 for row in range(2**11)], 3)
PROBLEMS = [
    ("rd53", {"cost": "quantum", "lines": 9}),
    (WIDE_TABLE, {"lines": 14}),
    ("hwb7", {"cost": "depth"}),
    ("mixcolumns", {"cost": "depth"}),
    (revexact.Matrix([1, 3, 4, 12]), {}),
]


def planned(spec, settings=None, **options):
    problem, settings = posing.problem(spec, **options), settings or Settings()
    return plan([(problem, 1)], registry.chosen(problem, settings), settings)


def names_in(chosen):
    return {name for goal in chosen.goals for name in goal.tactics}


def test_every_tactic_is_in_some_plan_and_in_the_manual():
    names = set().union(*(names_in(planned(spec, **options)) for spec, options in PROBLEMS))
    assert names == {*METHODS, "diagrams", "rewrite", "build"}
    page = (ROOT / "docs/plan.md").read_text()
    for name in names:
        assert f"`{name.removeprefix('folded-').removeprefix('symmetric-')}`" in page


@pytest.mark.parametrize(("spec", "options"), PROBLEMS, ids=range(len(PROBLEMS)))
def test_no_limit_changes_what_is_tried(spec, options):
    limited = (Settings(timeout=0.1), Settings(timeout=1000), Settings(effort=3))
    assert {planned(spec, each, **options).text() for each in limited} == {
        planned(spec, **options).text()
    }


def test_a_tactic_can_be_switched_off(monkeypatch):
    matrix = random_matrix(12, Random(0))
    before = names_in(planned(matrix))
    monkeypatch.setenv("REVEXACT_WITHOUT", "walk")
    assert before - names_in(planned(matrix)) == {"walk"}


def test_a_table_with_very_many_outputs_gets_a_construction():
    source = Random(0)
    spec = revexact.Spec.from_table([source.getrandbits(70) for _ in range(64)], 70)
    result = revexact.solve(spec, effort=0)
    assert result.lines == 70 and revexact.verify(result.circuit, spec)
