"""The compact encodings have the reference encodings' circuits, and keep the minimum."""

import random

import pytest
from pysat.solvers import Solver

import revexact
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.gates import Gate
from revexact.encoders import symmetry
from revexact.encoders.compact import CompactColumns, CompactRows, QuickRows, is_compact
from revexact.encoders.rows import RowEncoding
from revexact.engines import solvers
from revexact.proving import ladder
from revexact.runtime.tracker import Credit
from tests import brute_force
from tests.support import spec_of, with_dont_cares

BREAKS = [(), *((name,) for name in symmetry.ALL), symmetry.ALL]


def circuits(encoding):
    with Solver(name="glucose4", bootstrap_with=encoding.model.to_cnf()) as solver:
        while solver.solve():
            yield (circuit := encoding.decode(solver.get_model()))
            encoding.exclude(circuit)
            solver.add_clause(encoding.model.clauses[-1])


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("0111", {"lines": 3, "constants": "free"}),
        ("1-01", {"lines": 2, "negative_controls": True}),
        (["0-", "11", "--", "10"], {"lines": 3, "coupling": "line", "library": "nc"}),
    ],
)
def test_the_same_circuits(rows, options, exact):
    posed = problem(spec_of(rows), **options)
    expected = set(circuits(RowEncoding(posed, 3, exact=exact)))
    assert expected
    for encoder in (CompactRows, QuickRows, CompactColumns):
        assert set(circuits(encoder(posed, 3, exact=exact))) == expected


@pytest.mark.quick(5)
@pytest.mark.parametrize(("library", "negative"), [("mct", False), ("mct", True), ("nt", False)])
@pytest.mark.parametrize("encoder", [CompactRows, QuickRows, CompactColumns])
def test_breaks_keep_the_minimum(encoder, library, negative):
    source, table = random.Random(library), brute_force.costs(library, 3, negative)
    function = source.choice([function for function, cost in table.items() if cost == 5])
    for rows in (with_dont_cares(function, source, 0), [f"{image & 1}" for image in function]):
        posed = problem(
            spec_of(rows), library=library, negative_controls=negative, permute_outputs=True
        )
        gates = brute_force.minimum(table, rows)
        assert not gates or not any(circuits(encoder(posed, gates - 1)))
        for breaks in BREAKS:
            found = next(circuits(encoder(posed, gates, exact=True, breaks=breaks)))
            check(found, posed, lambda: None)
            assert any(circuits(encoder(posed, gates + 2, breaks=breaks)))


@pytest.mark.parametrize("library", ["mcf", "ncts", "ncp"])
def test_gates_with_two_targets_keep_the_reference_encodings(library):
    assert not is_compact(problem("3_17", library=library))


@pytest.mark.parametrize("extra", [0, 1, 2])
def test_one_question_settles_all_shorter_sizes(extra, monkeypatch):
    """Also where the beam's circuit is longer than need be."""
    table = brute_force.costs("mct", 3)
    function = random.Random(extra).choice([f for f, cost in table.items() if cost == 7])
    gates = revexact.solve(list(function)).circuit.gates
    padding = [[], [], [Gate.toffoli(0)] * 2][extra]
    if extra == 1:  # two NOTs around a CNOT's control invert its target
        cnot, invert = Gate.toffoli(1, [0]), Gate.toffoli(0)
        padding = [cnot, invert, cnot, invert, Gate.toffoli(1)]

    def opening(posed, settings, tracker):
        credit = Credit("beam", ("opening",))
        return lambda: tracker.take(posed.circuit([*gates, *padding]), credit, tracker)

    monkeypatch.setattr(solvers, "_opening", opening)
    monkeypatch.setattr(ladder, "_MOST_GROWTH", 1)
    result = revexact.solve(list(function), backend="sat", upper_bound="none")
    assert (result.status, result.cost) == ("optimal", 7)
    assert result.steps[1].size == 6 + len(padding)
