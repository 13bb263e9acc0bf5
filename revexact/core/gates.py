"""Reversible gates, and the quantum gates that they are mapped to."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from revexact.base.arguments import settle, whole
from revexact.base.errors import InputError, excerpt


class Kind(StrEnum):
    """What a gate does when its controls hold. The values are the names used in files."""

    TOFFOLI = "t"
    FREDKIN = "f"
    PERES = "p"
    PERES_INVERSE = "pi"
    PERES_SPLIT = "ps"  # its CNOT fires on the opposite value of the shared control
    V = "v"
    V_INVERSE = "v+"
    # NCV-|v1> gates act on four-level lines, and their control fires on the value v1.
    V1_NOT = "v1:n"
    V1_V = "v1:v"
    V1_V_INVERSE = "v1:v+"


PERES_KINDS = frozenset({Kind.PERES, Kind.PERES_INVERSE, Kind.PERES_SPLIT})
FOUR_LEVEL_KINDS = frozenset({Kind.V1_NOT, Kind.V1_V, Kind.V1_V_INVERSE})
CLASSICAL_KINDS = PERES_KINDS | {Kind.TOFFOLI, Kind.FREDKIN}

# How far a one-target gate moves its target along the cycle 0, v0, 1, v1.
QUARTER_TURNS = {
    Kind.V: 1,
    Kind.TOFFOLI: 2,
    Kind.V_INVERSE: 3,
    Kind.V1_V: 1,
    Kind.V1_NOT: 2,
    Kind.V1_V_INVERSE: 3,
}

_NAMES = tuple(Kind)
_INVERSE_PAIRS = {
    Kind.PERES: Kind.PERES_INVERSE,
    Kind.V: Kind.V_INVERSE,
    Kind.V1_V: Kind.V1_V_INVERSE,
}
_INVERSES = _INVERSE_PAIRS | {second: first for first, second in _INVERSE_PAIRS.items()}


@dataclass(frozen=True, slots=True)
class Gate:
    """One gate on numbered lines. Build it with `toffoli`, `fredkin` or `peres`.

    `controls` holds every control line in rising order, and `negative` those that fire on 0.
    The Peres gate `p a b c` has the controls a and b, and the targets (b, c).
    """

    kind: Kind
    targets: tuple[int, ...]
    controls: tuple[int, ...] = ()
    negative: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not _is_plain(self):
            _normalise(self)

    @staticmethod
    def toffoli(target: int, controls: Iterable[int] = (), negative: Iterable[int] = ()) -> Gate:
        """Invert `target` when all `controls` are 1 and all `negative` controls are 0."""
        return make_gate(Kind.TOFFOLI, (target,), controls, negative)

    @staticmethod
    def fredkin(
        first: int, second: int, controls: Iterable[int] = (), negative: Iterable[int] = ()
    ) -> Gate:
        """Swap `first` and `second` when all `controls` are 1 and all `negative` controls are 0."""
        return make_gate(Kind.FREDKIN, (first, second), controls, negative)

    @staticmethod
    def peres(
        a: int, b: int, c: int, negative: Iterable[int] = (), kind: Kind = Kind.PERES
    ) -> Gate:
        """The Toffoli gate from `a` and `b` onto `c`, and then the CNOT from `a` onto `b`.

        The controls in `negative` fire on 0, and `kind` may name the inverse gate.
        """
        if kind not in PERES_KINDS:
            raise InputError(f"{excerpt(kind)} is no kind of Peres gate", "Give p, pi or ps")
        return Gate(kind, (b, c), (a, b), tuple(negative))

    @property
    def lines(self) -> tuple[int, ...]:
        """Every line that the gate touches, in the order in which files list them."""
        if self.kind in PERES_KINDS:
            return (sum(self.controls) - self.targets[0], *self.targets)
        return self.controls + self.targets

    def inverse(self) -> Gate:
        """The gate that undoes this one."""
        if self.kind not in _INVERSES:
            return self
        return Gate(_INVERSES[self.kind], self.targets, self.controls, self.negative)

    def relabelled(self, line_for: Sequence[int] | Mapping[int, int]) -> Gate:
        """The same gate with each line i moved to `line_for[i]`."""
        targets = [line_for[line] for line in self.targets]
        return Gate(
            self.kind,
            tuple(sorted(targets) if self.kind is Kind.FREDKIN else targets),
            tuple(sorted(line_for[line] for line in self.controls)),
            tuple(sorted(line_for[line] for line in self.negative)),
        )

    def expanded(self) -> tuple[Gate, ...]:
        """A Fredkin or Peres gate as Toffoli gates; any other gate as it is."""
        if self.kind is Kind.FREDKIN:
            first, second = self.targets
            outer = Gate.toffoli(first, [second])
            return outer, Gate.toffoli(second, [*self.controls, first], self.negative), outer
        if self.kind not in PERES_KINDS:
            return (self,)
        a, b, c = self.lines
        fires_on_zero = (a in self.negative) != (self.kind is Kind.PERES_SPLIT)
        toffoli = Gate(Kind.TOFFOLI, (c,), self.controls, self.negative)
        cnot = Gate.toffoli(b, [a], [a] if fires_on_zero else [])
        return (cnot, toffoli) if self.kind is Kind.PERES_INVERSE else (toffoli, cnot)

    def text(self, names: Sequence[str] | Mapping[int, str]) -> str:
        """The gate as a line of a .real file, with these `names` for the lines."""
        size = len(self.lines) if self.kind in (Kind.TOFFOLI, Kind.FREDKIN) else ""
        operands = (f"-{names[i]}" if i in self.negative else names[i] for i in self.lines)
        return f"{self.kind}{size} {' '.join(operands)}"

    def __str__(self) -> str:
        return self.text({line: f"x{line}" for line in self.lines})


def _is_plain(gate: Gate) -> bool:
    """Whether it is a one-target gate in normal form. Millions are made, so this test is short."""
    kind, targets, controls, negative = gate.kind, gate.targets, gate.controls, gate.negative
    if not (type(targets) is type(controls) is type(negative) is tuple and type(kind) is Kind):
        return False
    if kind not in QUARTER_TURNS or len(targets) != 1 or type(target := targets[0]) is not int:
        return False
    for lines in (controls, negative) if negative else (controls,):
        last = -1
        for line in lines:
            if type(line) is not int or line <= last or line == target or line not in controls:
                return False
            last = line
    return target >= 0 and (kind not in FOUR_LEVEL_KINDS or (len(controls) < 2 and not negative))


def _normalise(gate: Gate) -> None:
    """Bring a gate to its one normal form, so that equal gates compare equal."""
    if gate.kind not in _NAMES:
        raise InputError(f"unknown kind of gate {excerpt(gate.kind)}", "Use a member of Kind")
    try:
        targets, controls, negative = (
            [whole("a gate's line", line, 0) for line in lines]
            for lines in (gate.targets, gate.controls, gate.negative)
        )
    except TypeError:
        raise InputError("a gate's lines are no tuple", "Give whole numbers in a tuple") from None
    kind, read = Kind(gate.kind), {*controls, *negative}
    if len(targets) != (width := 1 if kind in QUARTER_TURNS else 2):
        raise InputError(f"a {kind} gate has {width} targets", "Correct its operands")
    if kind in PERES_KINDS:
        if len(read) != 2 or targets[0] not in read or targets[1] in read:
            raise InputError("a Peres gate needs three different lines", "Correct its operands")
        if targets[0] in negative and kind is not Kind.PERES_SPLIT:
            # Negating b is the same as moving the CNOT to the other side.
            kind, negative = _INVERSES[kind], [line for line in negative if line != targets[0]]
    elif len(read.union(targets)) < len(read) + width:
        raise InputError("a gate uses one line twice", "Give each operand its own line")
    elif kind in FOUR_LEVEL_KINDS and (negative or len(read) > 1):
        raise InputError(f"{kind} takes at most one control, with no sign", "Correct its operands")
    settle(
        gate,
        kind=kind,
        targets=tuple(targets if kind in PERES_KINDS else sorted(targets)),
        controls=tuple(sorted(read)),
        negative=tuple(sorted(set(negative))),
    )


def make_gate(
    kind: Kind, targets: Iterable[int], controls: Iterable[int] = (), negative: Iterable[int] = ()
) -> Gate:
    """A gate from lines in any order. Not for Peres gates."""
    low = set(negative)
    try:
        return Gate(kind, tuple(targets), tuple(sorted(low.union(controls))), tuple(sorted(low)))
    except TypeError:
        raise InputError("a gate's lines are no numbers", "Number the lines from 0") from None


def controlled(gates: Iterable[Gate], controls: Collection[tuple[int, bool]]) -> list[Gate]:
    """The gates under further controls: each a line, and whether it fires on 0."""
    lines, low = [line for line, _ in controls], [line for line, is_low in controls if is_low]
    parts = without_peres(gates)
    return [make_gate(p.kind, p.targets, [*p.controls, *lines], [*p.negative, *low]) for p in parts]


def undone(gates: Iterable[Gate]) -> list[Gate]:
    """The gates that undo these."""
    return [gate.inverse() for gate in gates][::-1]


def expand(gates: Iterable[Gate]) -> list[Gate]:
    return [part for gate in gates for part in gate.expanded()]


def without_peres(gates: Iterable[Gate]) -> list[Gate]:
    return [p for gate in gates for p in (gate.expanded() if gate.kind in PERES_KINDS else (gate,))]
