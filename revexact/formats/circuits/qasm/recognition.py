"""Which reversible gate a definition of H gates and rotations is, if any.

Qiskit exports a Toffoli gate with three or more controls in that way. The definition is run on one
pseudo-random state: two different unitaries agree only on a set of states of measure zero.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from revexact.core.gates import Gate, make_gate
from revexact.formats.circuits.qasm import syntax
from revexact.formats.circuits.qasm.definitions import KINDS, Definition

_TOLERANCE = 1e-7


def _u(theta: float, phi: float, lam: float, gamma: float = 0.0) -> Any:
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    phases = np.exp(1j * (gamma + np.array([[0, lam], [phi, phi + lam]])))
    return phases * [[cos, -sin], [sin, cos]]


_PI = math.pi
_MATRICES: dict[str, Callable[..., Any]] = {
    "id": lambda: _u(0, 0, 0),
    "x": lambda: np.array([[0, 1], [1, 0]]),
    "y": lambda: _u(_PI, _PI / 2, _PI / 2),
    "z": lambda: _u(0, 0, _PI),
    "h": lambda: _u(_PI / 2, 0, _PI),
    "s": lambda: _u(0, 0, _PI / 2),
    "sdg": lambda: _u(0, 0, -_PI / 2),
    "t": lambda: _u(0, 0, _PI / 4),
    "tdg": lambda: _u(0, 0, -_PI / 4),
    "sx": lambda: _u(_PI / 2, -_PI / 2, _PI / 2, _PI / 4),
    "sxdg": lambda: _u(_PI / 2, _PI / 2, -_PI / 2, -_PI / 4),
    "p": lambda angle: _u(0, 0, angle),
    "rx": lambda angle: _u(angle, -_PI / 2, _PI / 2),
    "ry": lambda angle: _u(angle, 0, 0),
    "rz": lambda angle: _u(0, 0, angle, -angle / 2),
    "u2": lambda phi, lam: _u(_PI / 2, phi, lam),
    "u": _u,
}


class Recognised(NamedTuple):
    gates: list[Gate]  # one, or none for the identity
    has_phase: bool


class _ControlledGate(NamedTuple):
    base: str
    angles: Sequence[float]
    targets: Sequence[int]
    controls: Mapping[int, int]  # the value on which each fires
    is_inverse: bool = False


class _Unknown(Exception):
    """The definition holds a gate whose matrix is not known."""


def recognised(definition: Definition) -> Recognised | None:
    qubits = definition.qubits
    start = np.random.default_rng(0).normal(size=(2,) * (qubits + 1)).view(complex)[..., 0]
    end, has_u = start.copy(), False
    try:
        for step in _steps(definition, [], range(qubits), {}, 1):
            _apply(step, end)
            has_u |= step.base in ("u", "u2")  # tools disagree on their global phase
    except _Unknown:
        return None
    for gates, step in _candidates(start, end):
        _apply(step, wanted := start.copy())
        phase = np.vdot(wanted, end) / np.vdot(wanted, wanted)
        if np.abs(phase * wanted - end).max() < _TOLERANCE:
            return Recognised(gates, has_u or not cmath.isclose(phase, 1, abs_tol=_TOLERANCE))
    return None


def _candidates(start: Any, end: Any) -> Iterator[tuple[list[Gate], _ControlledGate]]:
    """A control has the same value wherever an amplitude has changed its size."""
    changed = np.nonzero(np.abs(np.abs(start) - np.abs(end)) > 2 * _TOLERANCE)
    if not changed[0].size:
        yield [], _ControlledGate("id", (), [0], {})
        return
    controls = {line: int(bits[0]) for line, bits in enumerate(changed) if bits.min() == bits.max()}
    negative = [line for line, value in controls.items() if not value]
    others = [line for line in range(start.ndim) if line not in controls]
    for base, kind in KINDS.items():
        for targets in combinations(others, 2 if base == "swap" else 1):
            yield (
                [make_gate(kind, targets, controls, negative)],
                _ControlledGate(base, (), targets, controls),
            )


def _steps(
    gate: Definition,
    angles: Sequence[float],
    lines: Sequence[int],
    controls: Mapping[int, int],
    sign: int,
) -> Iterator[_ControlledGate]:
    if gate.base is not None:
        own = len(lines) - 1 - (gate.base == "swap")
        if controls and gate.base in ("u", "u2") and not own:
            raise _Unknown
        every = {**controls, **dict.fromkeys(lines[:own], 1)}
        yield _ControlledGate(gate.base, angles, lines[own:], every, sign < 0)
    elif len(angles) != len(gate.parameters):
        raise _Unknown
    parameters = dict(zip(gate.parameters, angles, strict=False))
    for head, callee, operands, _ in gate.calls[::sign]:
        inner, added = [lines[operand] for operand in operands], len(head.signs)
        every = {**controls, **{inner[i]: int(not low) for i, low in enumerate(head.signs)}}
        values = syntax.angles(head.angles, parameters)
        for _ in range(abs(head.power)):
            yield from _steps(
                callee, values, inner[added:], every, sign if head.power > 0 else -sign
            )


def _apply(step: _ControlledGate, state: Any) -> None:
    def part(*values: int) -> Any:
        fixed = {**step.controls, **dict(zip(step.targets, values, strict=True))}
        return state[(*(fixed.get(line, slice(None)) for line in range(state.ndim)), ...)]

    if step.base == "swap":
        low, high, matrix = part(0, 1), part(1, 0), _MATRICES["x"]()
    else:
        try:
            low, high, matrix = part(0), part(1), _MATRICES[step.base](*step.angles)
        except (KeyError, TypeError, ValueError):
            raise _Unknown from None
    (a, b), (c, d) = matrix.conj().T if step.is_inverse else matrix
    low[...], high[...] = a * low + b * high, c * low + d * high
