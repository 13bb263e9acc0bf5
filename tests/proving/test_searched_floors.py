import math
import random

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.four_valued import tabulate
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.proving import surcharge
from revexact.proving.searched_floors import TOFFOLIS, Searches
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from tests.support import random_circuit, spec_of


@pytest.fixture
def eager(monkeypatch):
    """Even a short run asks the searches."""
    monkeypatch.setattr(surcharge, "_WORTH_SECONDS", 0)
    monkeypatch.setattr(surcharge, "_LENGTHS_SECONDS", 0)
    monkeypatch.setattr(surcharge, "aside", lambda tracker, _: tracker.at_most(math.inf))


def drawn(source, toffolis, affine, library="nct"):
    gates = list(Library.named(library, 5).gates())
    chosen = source.choices([gate for gate in gates if len(gate.lines) == 3], k=toffolis)
    chosen += source.choices([gate for gate in gates if len(gate.lines) < 3], k=affine)
    return revexact.Circuit.from_gates(5, source.sample(chosen, len(chosen)))


@pytest.mark.quick(3)
@pytest.mark.parametrize("seed", range(8))
def test_the_scans_floor_never_passes_a_circuit(seed):
    circuit = random_circuit(5, 4, seed)
    if seed % 2:
        circuit = circuit.with_gates([Gate.toffoli(0, [1, 2, 3, 4]), *circuit.gates[:2]])
    searches = Searches(problem(tabulate(circuit), cost="quantum"), Settings())
    worth = sum(TOFFOLIS.get(len(gate.controls), 0) for gate in circuit.gates)
    assert max(searches.toffolis(Clock(None), 0.1), default=0) <= worth


def test_the_scan_raises_the_default_engines_bound_and_not_that_of_sat(eager):
    options = {"cost": "quantum", "library": "nct", "upper_bound": "construction"}

    def stop_at_seven_toffolis(state):
        if state.lower_bound >= 5 * 7:
            raise KeyboardInterrupt

    revexact.solve("ascon", cost="toffoli", upper_bound="none")  # compiles
    with pytest.raises(revexact.Interrupted) as stopped:
        revexact.solve("ascon", timeout=20, progress=stop_at_seven_toffolis, **options)
    assert stopped.value.result.lower_bound >= 5 * 7
    assert Searches.of(problem("ascon", cost="quantum"), Settings("sat")) is None


@pytest.mark.quick(5)
@pytest.mark.parametrize("library", ["nct", "ncf", "ncp"])
@pytest.mark.parametrize("outputs", [1, 3, 5])
def test_the_shortest_circuit_with_two_toffoli_gates_is_the_solvers(library, outputs):
    """A price of 20 makes the cheapest circuit the shortest of those with the fewest such gates."""
    source, weights = random.Random(f"{library} {outputs}"), {"not": 1, "cnot": 1, "default": 20}
    images = tabulate(drawn(source, 2, 3, library)).permutation()
    rows = [f"{image:05b}"[:outputs] for image in images[:: 1 if outputs == 5 else 2]]
    options = {"library": library, "cost": weights, "lines": 5}
    least = revexact.solve(spec_of(rows), backend="sat", max_gates=5, **options)
    posed = problem(spec_of(rows), **options)
    tracker = Tracker(lambda circuit, _: check(circuit, posed, _) or 0)
    bounds = list(Searches(posed, Settings()).lengths(tracker, least.cost // 20))
    assert len(tracker.best.gates) == least.gates >= max(bounds, default=0)


def test_too_few_toffoli_gates_have_no_length():
    searches = Searches(problem("4mod7-v0", cost="quantum"), Settings())
    assert list(searches.lengths(Tracker(lambda circuit, _: 0), 3)) == [math.inf]


@pytest.mark.quick(3)
@pytest.mark.parametrize("name", ["4gt4-v1", "4gt5", "4mod5-v0", "4gt10-v1", "alu-v0_26"])
def test_the_searches_change_no_minimum(name, request):
    expected = revexact.solve(name, cost="quantum", backend="sat").cost
    request.getfixturevalue("eager")
    assert revexact.solve(name, cost="quantum", upper_bound="construction").cost == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["4mod7-v0", "4mod7-v1"])
def test_4mod7_costs_30(name):
    result = revexact.solve(name, cost="quantum")
    assert (result.status, result.cost) == ("optimal", 30)
