"""Each finder on seeded problems of every kind, judged by the tests' own simulator."""

import random
from itertools import islice

import pytest

from revexact import Spec
from revexact.commands import posing
from revexact.core.circuit import Embedding, Port, numbered
from revexact.core.embed import fewest_lines
from revexact.core.problem import Placement
from revexact.engines.finders import Beam
from revexact.heuristics.irreversible.finder import Finder
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.searcher import Searcher
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker
from revexact.scheduling.finders import Finders
from revexact.scheduling.plan import plan
from tests.support import spec_of


def outputs_by_hand(circuit, row):
    embedding, count = circuit.embedding, len(circuit.embedding.inputs)
    lines = list(embedding.constants)
    for index, port in enumerate(embedding.inputs):
        lines[port.line] = row >> count - 1 - index & 1
    for gate in (part for whole in circuit.gates for part in whole.expanded()):
        lines[gate.targets[0]] ^= all(lines[c] != (c in gate.negative) for c in gate.controls)
    return [lines[port.line] for port in embedding.outputs]


def assert_solves(circuit, problem):
    spec, asked = problem.spec, problem.embedding
    assert all(gate in problem.library for gate in circuit.gates)
    for row in range(spec.rows):
        sides = zip(outputs_by_hand(circuit, row), spec.values, spec.cares, strict=True)
        assert all(got == value >> row & 1 for got, value, care in sides if care >> row & 1)
    pinned = -len(problem.restored) or None if problem.permute_outputs else 0
    if pinned is not None:
        assert circuit.embedding.outputs[pinned:] == asked.outputs[pinned:]
    assert len({port.line for port in circuit.embedding.outputs}) == len(asked.outputs)
    pairs = enumerate(zip(circuit.embedding.constants, asked.constants, strict=True))
    assert all(got == value or line in problem.free_constants for line, (got, value) in pairs)


def random_problem(seed, is_roomy):
    source = random.Random(seed)
    inputs, outputs, share = source.randint(2, 7), source.randint(1, 4), source.choice([0, 0, 0.3])
    words = (
        "".join("-" if source.random() < share else source.choice("001") for _ in range(outputs))
        for _ in range(1 << inputs)
    )
    spec = spec_of(list(words))
    library = source.choice(["mct", "mct", "nct", "mct+mcf", "nctp"])
    lines = (inputs + outputs if is_roomy else fewest_lines(spec)) + source.choice([0, 1, 3])
    lines += library.startswith("nct")  # a wide gate needs a line to borrow
    if source.random() < 0.4:  # the file says where everything is
        order = source.sample(range(lines), lines)
        ends = order[inputs:][:outputs] if is_roomy else source.sample(order, outputs)
        constants = [None if i in order[:inputs] else source.getrandbits(1) for i in range(lines)]
        ports = tuple(map(Port, spec.inputs, order)), tuple(map(Port, spec.outputs, ends))
        embedding = Embedding(numbered("l", lines), *ports, tuple(constants))
        spec = Spec(spec.inputs, spec.outputs, spec.values, spec.cares, embedding)
    return posing.problem(
        spec,
        lines=lines,
        library=library,
        negative_controls=source.random() < 0.3,
        cost=source.choice(["gates", "gates", "quantum", "toffoli", "depth"]),
        constants=source.choice([None, None, "free", "1"]),
        ancillas=source.choice([0, 0, 1]),
        borrowed=0 if is_roomy else source.choice([0, 0, 0, 1]),
        coupling=source.choice([None] * 7 + ["ring"]) if lines <= 7 else None,
    )


def proposals(problem, tactic, seed, start=None):
    priced = PricedLibrary(problem.library, problem.cost)
    searcher = Searcher(priced, Settings(), random.Random(seed), problem)
    if start:
        searcher.submit(start.gates, Placement.of(start))
    for effort in tactic(Finder(problem, searcher)):
        searcher.spent += effort
        if draft := searcher.proposed:
            searcher.proposed = None
            yield problem.circuit(draft.gates, draft.placement)
        assert searcher.spent < 3e9


@pytest.mark.quick(32)
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("tactic", [Finder.placing, Finder.cascading])
def test_every_circuit_solves_the_problem(tactic, seed):
    problem = random_problem(seed, is_roomy=tactic is Finder.cascading)
    for circuit in islice(proposals(problem, tactic, seed), 4):
        assert_solves(circuit, problem)


@pytest.mark.quick(4)
@pytest.mark.parametrize("seed", range(100, 120))
def test_annealing_keeps_the_function_of_another_finders_circuit(seed):
    problem = random_problem(seed, is_roomy=seed % 2)
    tracker = Tracker(lambda circuit, _: len(circuit.gates))
    Finders(plan([(problem, 1)], Beam(), Settings()), Settings(), tracker).start()
    for circuit in islice(proposals(problem, Finder.annealing, seed, tracker.best), 2):
        assert_solves(circuit, problem)


@pytest.mark.parametrize("tactic", [Finder.placing, Finder.cascading])
def test_a_wide_structured_function_keeps_its_structure(tactic):
    """Two seven-bit numbers: whether the first is larger, and whether they are equal."""
    words = [2 * (a > b) + (a == b) for a in range(128) for b in range(128)]
    problem = posing.problem(Spec.from_table(words, 2), lines=16)
    assert min(len(each.gates) for each in islice(proposals(problem, tactic, 0), 8)) < 60
