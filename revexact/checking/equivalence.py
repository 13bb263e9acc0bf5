"""Does a circuit compute a spec, or the same function as another circuit?

Every Boolean input is simulated where that is feasible. Two affine circuits need only the unit
vectors and zero. Beyond that a SAT miter decides. Every counterexample is simulated again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from revexact.base.errors import CheckError, InputError
from revexact.checking.pairs import Pair
from revexact.core.bits import input_columns, lowest_bit, ones
from revexact.core.circuit import Circuit
from revexact.core.simulation import Signals
from revexact.core.spec import Spec
from revexact.runtime.tracker import Clock
from revexact.runtime.worker import call

_CHUNK_INPUTS = 16
_MOST_SIMULATED = 1_000_000  # gates times chunks: a few seconds


@dataclass(frozen=True)
class Counterexample:
    """Values by label. An output is 0, 1, v0, v1, `entangled`, or `-` where it does not matter."""

    inputs: dict[str, int]
    expected: dict[str, str]
    actual: dict[str, str]


@dataclass(frozen=True)
class Verification:
    """`equivalent` is None if the check did not finish."""

    equivalent: bool | None
    method: str
    counterexample: Counterexample | None
    seconds: float
    stopped: str | None = None
    line_order: str | None = None  # says so if the two differ only in the order of their lines

    def __bool__(self) -> bool:
        return self.equivalent is True


def confirm(result: Circuit, original: Circuit, clock: Clock) -> Verification:
    """Check one of our own rewritings of a circuit. A difference is our fault."""
    verification = compare(Pair(result, original), clock)
    if verification.equivalent is False:
        raise CheckError("internal error: a rewritten circuit differs from the original")
    return verification


def compare(pair: Pair, clock: Clock) -> Verification:
    circuits = [side for side in (pair.circuit, pair.reference) if isinstance(side, Circuit)]
    inputs, is_table = len(pair.inputs), isinstance(pair.reference, Spec)
    work = (1 + sum(len(c.gates) for c in circuits)) << max(0, inputs - _CHUNK_INPUTS)
    method, equivalent, counterexample = "simulation", None, None
    with clock.until_stopped():
        if not is_table and all(circuit.is_affine for circuit in circuits):
            method = "linear algebra"
            pattern = _first_difference(pair, [1 << i for i in range(inputs)], inputs + 1, clock)
        elif is_table or work <= _MOST_SIMULATED:
            clock.announce("simulating")
            found = (_first_difference(pair, *chunk, clock) for chunk in _chunks(pair))
            pattern = next((pattern for pattern in found if pattern is not None), None)
        else:
            from revexact.checking.miter import distinguishing_input

            method = "SAT miter"
            clock.announce("solving the miter")
            pattern = call(distinguishing_input, pair, clock=clock)
        counterexample = None if pattern is None else _explained(pair, pattern)
        equivalent = pattern is None
    return Verification(equivalent, method, counterexample, clock.seconds, clock.stopped)


def _chunks(pair: Pair) -> Iterator[tuple[list[int], int]]:
    varying = min(_CHUNK_INPUTS, len(pair.inputs))
    if isinstance(pair.reference, Spec):
        varying = min(varying, len(pair.reference.inputs))
    fixed, patterns = len(pair.inputs) - varying, 1 << varying
    for prefix in range(1 << fixed):
        leading = [ones(patterns) * (prefix >> i & 1) for i in reversed(range(fixed))]
        yield [*leading, *input_columns(varying)], patterns


def _first_difference(
    pair: Pair, columns: Sequence[int], patterns: int, clock: Clock
) -> list[int] | None:
    clock.keep_alive()
    wrong = 0
    for mask in pair.differences(columns, patterns, clock.keep_alive):
        wrong |= mask
    return [column >> lowest_bit(wrong) & 1 for column in columns] if wrong else None


def _explained(pair: Pair, pattern: list[int]) -> Counterexample:
    if not any(pair.differences(pattern, 1, lambda: None)):
        raise CheckError("internal error: a counterexample does not survive simulation")
    wanted, got = pair.expected(pattern, 1, lambda: None), pair.actual(pattern, 1, lambda: None)
    if wanted.entangled:
        raise InputError(
            f"this circuit entangles its lines on the input {''.join(map(str, pattern))}",
            "Compare against a circuit whose controls are always Boolean",
        )

    def named(signals: Signals, names: Sequence[str]) -> dict[str, str]:
        rows = zip(pair.outputs, signals.high, signals.low, strict=True)
        return {
            port.label: "entangled" if signals.entangled else names[2 * high + low]
            for port, high, low in rows
        }

    levels = ("0", "v0", "1", "v1")
    return Counterexample(
        {port.label: value for port, value in zip(pair.inputs, pattern, strict=True)},
        named(wanted, "0-1-" if isinstance(pair.reference, Spec) else levels),
        named(got, levels),
    )
