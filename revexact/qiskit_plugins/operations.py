"""The work of the synthesis plugins: circuits for one operation, weighed against Qiskit's own.

Qiskit shows a plugin neither the rest of the circuit nor the seed of its routing. So on a coupling
map a circuit has to win clearly, and is tried both under a free layout and under a fixed one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from qiskit.synthesis import synth_cnot_count_full_pmh

from revexact.core.circuit import Circuit
from revexact.core.spec import Matrix
from revexact.qiskit_plugins import solving
from revexact.qiskit_plugins.oracles import as_qiskit, only_writes
from revexact.qiskit_plugins.weighing import Edges, Weight, in_use, plain_trial
from revexact.runtime.tracker import Clock

_SEARCH_SHARE = 0.6  # of the time; the rest is for weighing
# What a circuit has to save: a share of Qiskit's gates, and at least so many. The key says whether
# it is routed, and whether it has neighbours on other qubits, which may merge with its outer gates.
_CLEAR_GAIN = {
    (False, False): (0, 1),
    (False, True): (0, 3),
    (True, False): (0.15, 3),
    (True, True): (0.25, 5),
}


@dataclass(frozen=True)
class Site:
    """Where an operation stands, as far as Qiskit tells."""

    qubits: tuple[int, ...]
    width: int
    clean: tuple[int, ...]  # the qubits that are known to be 0
    edges: Edges
    level: int

    @staticmethod
    def of(size: int, coupling_map: Any, qubits: Any, options: Mapping[str, Any]) -> Site:
        placed = tuple(qubits or options.get("input_qubits") or range(size))
        width, clean = max(placed) + 1, []
        if (tracker := options.get("qubit_tracker")) is not None:
            width, everywhere = tracker.num_qubits(), tracker.num_clean([])
            clean = [qubit for qubit in range(width) if tracker.num_clean([qubit]) < everywhere]
        pairs = () if coupling_map is None else coupling_map.get_edges()
        edges = sorted({pair for a, b in pairs for pair in ((a, b), (b, a))})
        # The third level differs in effort, which the trials cannot afford.
        level = min(options.get("optimization_level", 2), 2)
        return Site(placed, width, tuple(clean), tuple(edges), level)

    def own_edges(self) -> Edges | None:
        line_of = {qubit: line for line, qubit in enumerate(self.qubits)}
        pairs = ((line_of[a], line_of[b]) for a, b in self.edges if a in line_of and b in line_of)
        return solving.restriction(pairs, len(line_of))

    def is_clear_gain(self, ours: Sequence[Weight], theirs: Sequence[Weight]) -> bool:
        has_neighbours = len(self.qubits) < self.width
        share, gates = _CLEAR_GAIN[bool(self.edges), has_neighbours]
        gains = [other.least - mine.most for mine, other in zip(ours, theirs, strict=True)]
        clear = [gain >= max(share * t.least, gates) for gain, t in zip(gains, theirs, strict=True)]
        if has_neighbours or self.own_edges():
            return all(clear)
        # Nobody would fix a layout that leaves the qubits apart, so there it need only not lose.
        return clear[0] and min(gains) >= 0

    def weigh(self, circuit: Any, clock: Clock) -> list[Weight]:
        """Under a free layout and, with a coupling map, a fixed one. Empty if Qiskit refuses."""
        idle = [qubit for qubit in self.clean if qubit not in self.qubits]
        qubits = [*self.qubits, *idle, *range(self.width, self.width + circuit.num_qubits)]
        qubits = qubits[: circuit.num_qubits]  # its ancillas follow its own qubits
        dag = in_use(circuit, qubits, max(self.width, max(qubits) + 1), self.clean)
        layouts = (False, True) if self.edges else (False,)
        weights = [plain_trial(self.level, self.edges, each).weigh(dag, clock) for each in layouts]
        return [] if None in weights else [weight for weight in weights if weight]


def linear_circuit(
    array: Any, site: Site, is_placed: bool, coupled: bool, timeout: float | None, jobs: int | None
) -> Any:
    clock, matrix = Clock(timeout), Matrix.from_rows(array.tolist())
    edges = site.own_edges() if coupled else None
    if is_placed and edges:  # routing may be over, so nothing else is sure to run
        found = solving.cnots(matrix, edges, timeout, jobs)
        return found and found.to_qiskit()
    # Before layout, a circuit on the edges between the qubits with the same numbers leaves the
    # layout pass a placement that needs no swap.
    maps = [edges, None] if edges else [None]
    share = timeout and _SEARCH_SHARE * timeout / len(maps)
    ours = [solving.cnots(matrix, each, share, jobs) for each in maps]
    return _lightest(synth_cnot_count_full_pmh(array), list(filter(None, ours)), site, clock)


def oracle_circuit(
    oracle: Any, ancillas: int, site: Site, timeout: float | None, jobs: int | None
) -> Any:
    """None without a truth table, which leaves the operation to Qiskit."""
    clock = Clock(timeout)
    function = solving.truth_table(oracle.boolean_expression, Clock(timeout and timeout / 4))
    if function is None:
        return None
    share, target = timeout and _SEARCH_SHARE * timeout / (1 + bool(ancillas)), len(function.inputs)
    ours = solving.oracles(function, share, jobs)
    if ancillas:
        ours += solving.oracles_with_ancillas(function, ancillas, share, jobs)
    if is_phase := oracle.num_qubits == target:
        ours = tuple(circuit for circuit in ours if only_writes(circuit, target))
    converted = partial(as_qiskit, dropped=target if is_phase else None)
    return _lightest(oracle.definition, ours, site, clock, converted)


@lru_cache(maxsize=256)
def _verdicts(ours: tuple[Circuit, ...], site: Site) -> dict[str, Circuit | None]:
    """The winner against each of Qiskit's circuits so far, so that a repeat costs no trial."""
    return {}


def _lightest(
    default: Any,
    ours: Sequence[Circuit],
    site: Site,
    clock: Clock,
    converted: Callable[[Circuit], Any] = Circuit.to_qiskit,
) -> Any:
    known = _verdicts(ours := tuple(dict.fromkeys(ours)), site)
    key = str([(each.name, [default.find_bit(q).index for q in each.qubits]) for each in default])
    if key not in known:
        known[key] = _winner(default, {each: converted(each) for each in ours}, site, clock)
    return converted(found) if (found := known[key]) else default.copy()


def _winner(default: Any, ours: Mapping[Circuit, Any], site: Site, clock: Clock) -> Circuit | None:
    theirs = site.weigh(default, Clock(_part(clock, len(ours) + 1)))
    winners = {}
    for done, circuit in enumerate(ours):
        weights = site.weigh(ours[circuit], Clock(_part(clock, len(ours) - done)))
        if weights and theirs and site.is_clear_gain(weights, theirs):
            winners[circuit] = sum(weight.most for weight in weights)
    return min(winners, key=winners.__getitem__, default=None)


def _part(clock: Clock, parts: int) -> float:
    return max(0, clock.remaining) / parts
