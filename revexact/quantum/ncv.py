"""The direct mapping of each gate to NOT, CNOT, V and V+ gates, with borrowed work lines.

Its lengths are the prices of `--cost ncv`. Stored certificates depend on them, so shorter mappings
go in `lowering.py`.

Since a + b - (a xor b) = 2ab, three controlled square roots of NOT make a Toffoli gate (Barenco et
al., 1995). A wider gate is either Barenco's ladder of these, or two halves that each invert a work
line w between V gates from w to the target: the turns sum to a NOT just when both halves fire,
whatever w held (Miller, Wille and Sasanian, "Elementary Quantum Gate Realizations for
Multiple-Control Toffoli Gates", 2011). A part's second use is its inverse, so that reduction
cancels much of both. The shortest construction for each size is found once and then renamed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import islice

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.decompose import narrowed
from revexact.core.gates import PERES_KINDS, Gate, Kind, undone
from revexact.quantum.reduction import reduced

_ALL_SPLITS_UP_TO, _SPLITS_UP_TO = 12, 24  # controls


@lru_cache(maxsize=1 << 16)
def ncv_cost(gate: Gate, lines: int) -> int:
    """The gates in its mapping. A gate on all lines counts as if a work line were added."""
    return len(ncv_gates(gate, lines + needs_work_line(gate, lines)))


def needs_work_line(gate: Gate, lines: int) -> bool:
    return 3 < len(gate.lines) == lines


def mapped(gates: Sequence[Gate], lines: int, alternate: bool) -> list[Gate]:
    """With `alternate`, every other wide gate runs backwards, so that it can undo its neighbour."""
    mapping = cache(lambda gate: ncv_gates(gate, lines))
    result, backwards = [], False
    for gate in gates:
        is_wide = alternate and gate.kind is Kind.TOFFOLI and len(gate.controls) > 1
        backwards ^= is_wide
        result += undone(mapping(gate)) if is_wide and backwards else mapping(gate)
        limits.GATES.check(len(result))
    return result


def ncv_gates(gate: Gate, lines: int) -> list[Gate]:
    if gate.kind is Kind.PERES_INVERSE:
        return undone(ncv_gates(gate.inverse(), lines))
    if gate.kind in PERES_KINDS:
        a, b, c = gate.lines
        return reduced([*_toffoli(a, b, c, gate.negative), *ncv_gates(gate.expanded()[1], lines)])
    if gate.kind is Kind.FREDKIN:
        return [piece for part in gate.expanded() for piece in ncv_gates(part, lines)]
    (target,), controls = gate.targets, gate.controls
    if gate.kind is not Kind.TOFFOLI:
        if len(controls) > 1 or gate.negative:
            raise InputError(f"{gate} is no NCV gate", "Give V gates at most one positive control")
        return [gate]
    if len(controls) <= 1:
        return [Gate.toffoli(target, controls), *[Gate.toffoli(target)] * len(gate.negative)]
    if len(controls) == 2:
        return _toffoli(controls[0], controls[1], target, gate.negative)
    used = set(gate.lines)
    free = list(islice((line for line in range(lines) if line not in used), len(controls) - 2))
    inverters = [Gate.toffoli(line) for line in gate.negative]
    return [*inverters, *_renamed(controls, target, free), *inverters]


def _toffoli(a: int, b: int, target: int, negative: Sequence[int] = ()) -> list[Gate]:
    """Five gates, or six if both controls are negative. The last is the CNOT from a onto b."""

    def root(control: int, inverse: bool) -> Gate:
        return Gate(Kind.V_INVERSE if inverse else Kind.V, (target,), (control,))

    both, cnot = len(negative) == 2, Gate.toffoli(b, [a])
    roots = [root(line, inverse=line in negative and not both) for line in (a, b)]
    nots = [Gate.toffoli(target)] if both else []
    return [*nots, *roots, cnot, root(b, inverse=not negative), cnot]


def _renamed(controls: Sequence[int], target: int, free: Sequence[int]) -> list[Gate]:
    template = _template(len(controls), min(len(free), max(len(controls) - 2, 0)))
    line_for = [*controls, target, *free]
    return [gate.relabelled(line_for) for gate in template]


@cache
def _template(controls: int, free: int) -> list[Gate]:
    """The controls are the first lines, and the target and the free lines follow."""
    if controls <= 2:
        return ncv_gates(Gate.toffoli(controls, range(controls)), controls + 1)
    return min(map(reduced, _constructions(controls, free)), key=len)


def _constructions(count: int, free: int) -> Iterator[list[Gate]]:
    controls, target, work = range(count), count, range(count + 1, count + 1 + free)
    has_ladder = free >= count - 2
    if has_ladder:
        yield _ladder(Gate.toffoli(target, controls), work)
    if count <= _ALL_SPLITS_UP_TO:
        sizes: Sequence[int] = range(2, max(count - 1, 3))
    elif has_ladder:
        sizes = [2] if count <= _SPLITS_UP_TO else []
    else:
        sizes = [count // 2]
    root = Gate(Kind.V, (target,), (work[0],))
    for size in sizes:
        one, other = controls[:size], controls[size:]
        first = _renamed(one, work[0], [*work[1:], *other])
        second = _renamed(other, work[0], [*work[1:], *one])
        for a in (first, undone(first)):
            for b in (second, undone(second)):
                yield [root, *a, root.inverse(), *b, root, *undone(a), root.inverse(), *undone(b)]


def _ladder(gate: Gate, work: Sequence[int]) -> list[Gate]:
    gates, seen = [], set[Gate]()
    for part in narrowed(gate, work):
        forwards = _toffoli(part.controls[0], part.controls[1], part.targets[0])
        gates += undone(forwards) if part in seen else forwards
        seen ^= {part}
    return gates
