"""Does a circuit compute a spec, or the same function as another circuit?

Every Boolean input is simulated where that is feasible. Two affine circuits need only the unit
vectors and zero. Beyond that a SAT miter decides. Every counterexample is simulated again.
An input that entangles the lines is no counterexample for that: it gets a state vector, and where
that costs too much or shows no output to differ, the answer is undecided.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from revexact.base.errors import CheckError
from revexact.checking import amplitudes
from revexact.checking.amplitudes import LEVELS
from revexact.checking.pairs import Pair
from revexact.core.bits import input_columns, lowest_bit, ones, set_bits
from revexact.core.circuit import Circuit, Port
from revexact.core.four_valued import Signals, start_columns
from revexact.core.network import Network
from revexact.core.spec import Function
from revexact.runtime.tracker import Clock, LimitReached

_CHUNK_INPUTS = 16
_MOST_SIMULATED = 1_000_000  # gates times chunks: a few seconds
_MOST_NETWORK_INPUTS = 22  # beyond, the miter is quicker on a circuit that follows its network
_MOST_AMPLITUDES = 4_000_000  # over all gates and inputs: a few seconds too
_AMPLITUDES_A_STEP = 10  # what a gate costs on any state
_MOST_WAITING = 256  # chunks that are kept for their state vectors
UNDECIDED = "undecided"
SIMULATION, MITER, _ALGEBRA = "simulation", "SAT miter", "linear algebra"


@dataclass(frozen=True)
class Counterexample:
    """Values by label. An output is 0, 1, v0, v1, `entangled`, or `-` where it does not matter."""

    inputs: dict[str, int]
    expected: dict[str, str]
    actual: dict[str, str]


@dataclass(frozen=True)
class Verification:
    """`equivalent` is None if the check did not finish or could not decide. `stopped` says why."""

    equivalent: bool | None
    method: str
    counterexample: Counterexample | None
    seconds: float
    stopped: str | None = None
    line_order: str | None = None  # says so if the two differ only in the order of their lines
    inputs_by: str | None = None  # how they were matched: by name, position or line
    outputs_by: str | None = None

    def __bool__(self) -> bool:
        return self.equivalent is True


def confirm(result: Circuit, original: Circuit, clock: Clock) -> Verification:
    """Check one of our own rewritings of a circuit. A difference is our fault."""
    verification = compare(Pair(result, original), clock)
    is_lost = verification.stopped == UNDECIDED and original.is_classical
    if verification.equivalent is False or is_lost:
        raise CheckError("internal error: a rewritten circuit differs from the original")
    return verification


def compare(pair: Pair, clock: Clock) -> Verification:
    method, equivalent, counterexample = method_for(pair), None, None
    with clock.until_stopped():
        if method != _ALGEBRA:
            clock.announce("solving the miter" if method == MITER else "simulating")
        counterexample = first_difference(pair, clock)
        equivalent = counterexample is None
    return Verification(equivalent, method, counterexample, clock.seconds, clock.stopped)


def method_for(pair: Pair) -> str:
    if pair.circuit.is_affine and pair.reference.is_affine:
        return _ALGEBRA
    is_small = is_simulated(len(pair.inputs), pair.circuit, pair.reference)
    is_small &= len(pair.inputs) <= _MOST_NETWORK_INPUTS or not isinstance(pair.reference, Network)
    return SIMULATION if pair.is_table or is_small else MITER


def is_simulated(inputs: int, *sides: Circuit | Function) -> bool:
    """Whether every input can be tried."""
    gates = sum(len(side.gates) for side in sides if isinstance(side, Circuit))
    gates += sum(len(side.nodes) for side in sides if isinstance(side, Network))
    return (1 + gates) << max(0, inputs - _CHUNK_INPUTS) <= _MOST_SIMULATED


def first_difference(pair: Pair, clock: Clock) -> Counterexample | None:
    """None only if the two are proven equal. A check that cannot finish raises LimitReached."""
    method, inputs = method_for(pair), len(pair.inputs)
    if method == _ALGEBRA:
        suspects = _suspects(pair, [([1 << i for i in range(inputs)], inputs + 1)], clock)
    elif method == SIMULATION:
        # A table is quickest on consecutive rows.
        varying = len(pair.alignment.inputs) if pair.is_table else inputs
        suspects = _suspects(pair, chunks(inputs, varying), clock)
    else:
        from revexact.checking.miter import distinguishing_input

        def differences(columns: Sequence[int], patterns: int) -> list[int]:
            masks, lost = pair.differences(columns, patterns, clock.keep_alive)
            return [*masks, lost]

        pattern = distinguishing_input(inputs, differences, clock)
        suspects = iter([] if pattern is None else [pattern])
    return _Judge(pair, clock).first_wrong(suspects, are_all=method != MITER)


def chunks(inputs: int, most_varying: int) -> Iterator[tuple[list[int], int]]:
    """Every row, in batches: the inputs' columns, and their length."""
    varying = min(_CHUNK_INPUTS, most_varying)
    fixed, patterns = inputs - varying, 1 << varying
    for prefix in range(1 << fixed):
        leading = [ones(patterns) * (prefix >> i & 1) for i in reversed(range(fixed))]
        yield [*leading, *input_columns(varying)], patterns


def _suspects(
    pair: Pair, batches: Iterable[tuple[list[int], int]], clock: Clock
) -> Iterator[list[int]]:
    """An input on which the two differ, or else every input that was not followed."""
    waiting = []
    for columns, patterns in batches:
        clock.keep_alive()
        masks, lost = pair.differences(columns, patterns, clock.keep_alive)
        if any(masks):
            waiting = [(columns, 1 << min(lowest_bit(mask) for mask in masks if mask))]
            break
        if lost and len(waiting) <= _MOST_WAITING:
            waiting.append((columns, lost))
    for columns, mask in waiting:
        yield from ([column >> row & 1 for column in columns] for row in set_bits(mask))
    if len(waiting) > _MOST_WAITING:
        raise LimitReached(UNDECIDED)


class _Judge:
    """Looks at single inputs."""

    def __init__(self, pair: Pair, clock: Clock) -> None:
        self._pair, self._clock, self._amplitudes = pair, clock, 0

    def first_wrong(self, suspects: Iterable[list[int]], are_all: bool) -> Counterexample | None:
        """`are_all` says whether every other input is known to agree, once there is a suspect."""
        pair, is_decided = self._pair, True
        for pattern in suspects:
            wanted, cares = pair.expected(pattern, 1, self._clock.keep_alive)
            got = pair.actual(pattern, 1, self._clock.keep_alive)
            expected = [v if care else "-" for v, care in zip(_levels(wanted), cares, strict=True)]
            actual = _levels(got)
            if is_lost := wanted.entangled or got.entangled:
                expected, actual, is_exact = self._followed(pattern, expected)
                is_decided &= is_exact and are_all
            if any(want not in ("-", have) for want, have in zip(expected, actual, strict=True)):
                inputs, outputs = ([p.label for p in side] for side in (pair.inputs, pair.outputs))
                return Counterexample(
                    dict(zip(inputs, pattern, strict=True)),
                    dict(zip(outputs, expected, strict=True)),
                    dict(zip(outputs, actual, strict=True)),
                )
            if not is_lost:
                raise CheckError("internal error: a counterexample does not survive simulation")
        if not is_decided:
            raise LimitReached(UNDECIDED)
        return None

    def _followed(
        self, pattern: list[int], expected: list[str]
    ) -> tuple[list[str], list[str], bool]:
        """Both sides' outputs by state vectors, and whether equal outputs are all there is to it.

        They are not if a phase or an entanglement, which no single line shows, may differ.
        """
        pair, reference = self._pair, self._pair.reference
        got = self._state(pair.circuit, pair.start(pattern, 1), pair.outputs)
        actual = [amplitudes.level_of(got, place) for place in range(len(pair.outputs))]
        is_exact = amplitudes.is_product(got, pair.circuit.lines)
        if not isinstance(reference, Circuit):
            return expected, actual, is_exact
        own, outputs = pattern[len(pair.alignment.extra) :], reference.embedding.outputs
        start = start_columns(reference.embedding.constants, reference.embedding.inputs, own, 1)
        wanted = self._state(reference, start, outputs)
        levels = [amplitudes.level_of(wanted, place) for place in range(len(outputs))]
        is_exact &= amplitudes.is_product(wanted, reference.lines)
        is_exact |= amplitudes.are_equal(got, wanted)
        return levels + expected[len(outputs) :], actual, is_exact

    def _state(
        self, circuit: Circuit, start: Sequence[int], outputs: Sequence[Port]
    ) -> amplitudes.State:
        if circuit.is_four_level:  # its lines are no qubits
            raise LimitReached(UNDECIDED)
        state = amplitudes.state_after(circuit.gates, start, self._spend)
        self._spend(len(state) * circuit.lines)
        return amplitudes.with_first(state, [port.line for port in outputs], circuit.lines)

    def _spend(self, count: int) -> None:
        self._clock.keep_alive()
        self._amplitudes += count + _AMPLITUDES_A_STEP
        if self._amplitudes > _MOST_AMPLITUDES:
            raise LimitReached(UNDECIDED)


def _levels(signals: Signals) -> list[str]:
    return [LEVELS[2 * high + low] for high, low in zip(signals.high, signals.low, strict=True)]
