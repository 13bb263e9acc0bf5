"""The classical reversible part of OpenQASM 2 and 3. Calls unfold once their size is known."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, distinct, numbered
from revexact.core.gates import Gate
from revexact.formats.circuits.qasm import measurements, roles, runs, syntax
from revexact.formats.circuits.qasm.constants import Constants
from revexact.formats.circuits.qasm.definitions import Call, Definition, unfolded
from revexact.formats.circuits.qasm.resolution import Resolver, sizes
from revexact.formats.circuits.qasm.syntax import NAME, OPERAND, SIZE, Head, Statement
from revexact.formats.text import whole_number

_FIRST_WORD = re.compile(r"[#@]?\w*")
_DECLARATION = re.compile(rf"\w++(?:{SIZE}|\s+)({NAME})(?:{SIZE})?")
_GATE = re.compile(rf"\w+\s+({NAME})\b\s*(?:\(([^()]*)\))?([^()]*)")
_LIBRARIES = {"qelib1.inc": 2, "stdgates.inc": 3}  # and the version of each
_SPARE_SEMICOLONS = 10_000  # for a header, definitions and comments
_OTHER_STATEMENTS = re.compile(
    r"measure|reset|if|else|for|while|switch|def|defcal|cal|box|let|opaque|input|output"
    r"|extern|delay|#?pragma|int|uint|float|angle|bool|array|complex|duration|stretch|@\w*"
)


class _Use(NamedTuple):
    """A call in the circuit itself, once for each qubit of the registers that it names."""

    call: Call
    operands: Sequence[Sequence[int]]
    times: int
    gates: int
    gate_operands: int

    def calls(self, line: int) -> Iterator[Call]:
        for turn in range(self.times):
            lines = tuple(operand[turn % len(operand)] for operand in self.operands)
            if len(set(lines)) < len(lines):
                raise _used_twice(line)
            yield Call(self.call.head, self.call.callee, lines, line)

    def unfolded(self) -> list[Gate]:
        return [gate for call in self.calls(self.call.line) for gate in unfolded(*call[:3])]


def read(text: str) -> Circuit:
    _refuse_too_many_gates(text)
    program = _Program(syntax.statements(text))
    try:
        program.read()
    except InputError as error:
        error.line = error.line or program.line
        raise
    if not (names := distinct(program.names or numbered("q", program.physical))):
        raise InputError("the file declares no qubit", "Add `qubit[3] q;` or `qreg q[3];`")
    return Circuit(roles.read(text, list(names)), program.gates(), program.measurements.readout())


def _refuse_too_many_gates(text: str) -> None:
    """Count before parsing, which takes seconds at the limit."""
    if (statements := text.count(";")) > limits.GATES.most:
        others = sum(map(text.lower().count, ("bit", "reg", "measure", "barrier")))
        limits.GATES.check(statements - others - _SPARE_SEMICOLONS)


class _Program:
    def __init__(self, statements: Iterator[Statement]) -> None:
        self.names: list[str] = []
        self.physical = 0  # how many of $0, $1, ... it needs
        self._uses: dict[str, _Use] = {}
        self._order: list[str] = []
        self._order_lines = array("L")
        self.line = 1
        self.measurements = measurements.Measurements()
        self._constants = Constants()
        self._version = 0  # until a statement shows it
        self._statements, self._resolver = statements, Resolver()
        self._registers: dict[str, range] = {}
        self._lines = cache(self._looked_up)
        self._gates: dict[str, Definition] = {}
        self._bodies: dict[tuple[object, ...], Definition] = {}

    def read(self) -> None:
        gates = operands = 0
        for text, end, line in self._statements:
            self.line = line
            if end == ";":
                text = self._constants.filled_in(text)
            if (text in self._uses and end == ";") or self._is_call(text, end):
                if (use := self._uses.get(text)) is None:
                    use = self._uses[text] = self._use(text)
                limits.GATES.check(gates := gates + use.gates)
                limits.OPERANDS.check(operands := operands + use.gate_operands)
                self._order.append(text)
                self._order_lines.append(line)
                if self.measurements.lines:
                    self._check_unmeasured(use)

    def gates(self) -> tuple[Gate, ...]:
        if all(self._resolver.is_reversible(use.call) for use in self._uses.values()):
            parts = {statement: use.unfolded() for statement, use in self._uses.items()}
            return tuple(gate for statement in self._order for gate in parts[statement])
        placed = zip(self._order, self._order_lines, strict=True)
        calls = (call for text, line in placed for call in self._uses[text].calls(line))
        return tuple(runs.gates(calls, self._resolver))

    def _check_unmeasured(self, use: _Use) -> None:
        if not all(map(self.measurements.lines.isdisjoint, use.operands)):
            raise InputError(
                f"{excerpt(use.call.head.name)} acts on a qubit that has been measured",
                "Measure each qubit after its last gate",
            )

    def _is_call(self, text: str, end: str) -> bool:
        """Take in any other statement."""
        if end == ";" and _first_word(text) in self._gates:  # `Barrier` may be a gate's name
            return True
        word = _first_word(text).lower()
        if word == "gate" and end == "{":
            self._define(text)
            return False
        is_plain = end == ";" and word not in ("if", "for", "while")
        if is_plain and (sides := measurements.sides(text)):
            self._measure(*sides)
            return False
        if end != ";" or _OTHER_STATEMENTS.fullmatch(word):
            raise _unsupported(word or text or end)
        if word in ("qreg", "qubit"):
            self._declare(text)
        elif word in ("creg", "bit"):
            self._declare_bits(text)
        elif word == "const":
            self._constants.declare(text)
        elif word == "openqasm":
            if not (match := re.fullmatch(r"\w+\s+([23])(\.\d)?", text)):
                raise InputError(f"cannot read {excerpt(text)}", "Write `OPENQASM 2.0;` or 3.0")
            self._version = int(match[1])
        elif word == "include":
            if (name := text[len(word) :].strip().strip("\"'")).lower() not in _LIBRARIES:
                raise InputError(f"cannot include {excerpt(name)}", "Paste its gates into the file")
            self._version = self._version or _LIBRARIES[name.lower()]
        elif word == "barrier":  # so that a missing semicolon cannot hide a gate in it
            for operand in syntax.call(text)[1]:
                self._lines(operand)
        else:
            return True
        return False

    def _measure(self, qubits: str, bits: str | None) -> None:
        if bits and _first_word(bits).lower() == "bit" and _DECLARATION.fullmatch(bits):
            bits = self._declare_bits(bits)  # as in `bit[2] c = measure q;`
        self.measurements.add(self._lines(qubits), bits)

    def _declare_bits(self, text: str) -> str:
        if not (match := _DECLARATION.fullmatch(text)):
            raise _unsupported(text)
        self.measurements.declare(match[2], _size(match[1] or match[3]))
        return match[2]

    def _declare(self, text: str) -> None:
        if not (match := _DECLARATION.fullmatch(text)) or match[2] in self._registers:
            raise InputError(
                f"cannot declare {excerpt(text)}",
                "Write `qubit[3] q;` or `qreg q[3];`, once a name",
            )
        name, given = match[2], match[1] or match[3]
        size = _size(given)
        limits.CIRCUIT_LINES.check(len(self.names) + size)
        self._registers[name] = range(len(self.names), len(self.names) + size)
        self.names += [f"{name}{index}" for index in range(size)] if given else [name]
        self._check_one_kind_of_qubit()

    def _check_one_kind_of_qubit(self) -> None:
        if self.names and self.physical:
            raise InputError("the file has both registers and $ qubits", "Use only one kind")

    def _define(self, text: str) -> None:
        if not (match := _GATE.fullmatch(text)) or match[1] in self._gates:
            raise InputError(
                f"cannot define {excerpt(text)}", "Write `gate NAME a, b { ... }`, once a name"
            )
        parameters, qubits = (tuple(re.findall(r"[^\s,]+", match[i] or "")) for i in (2, 3))
        limits.CIRCUIT_LINES.check(len(qubits))
        if not qubits or len(set(qubits)) < len(qubits):
            raise InputError(f"{excerpt(match[1])} has no qubit, or one twice", "Name each once")
        calls = self._body({qubit: index for index, qubit in enumerate(qubits)}, parameters)
        gate = Definition(match[1], len(qubits), parameters, calls)
        limits.MODULE_DEPTH.check(gate.depth)
        # Qiskit gives equal definitions many names, and one check will do for all.
        body = (len(qubits), parameters, *(call[:3] for call in calls))
        self._gates[gate.name] = self._bodies.setdefault(body, gate)

    def _body(self, index_of: dict[str, int], parameters: Sequence[str]) -> list[Call]:
        calls, own = list[Call](), {*index_of, *parameters}
        for text, end, line in self._statements:
            self.line = line
            if end == "}":
                return calls
            if end == "{":
                raise _unsupported(_first_word(text) or end)
            head, words = syntax.call(self._constants.filled_in(text, own), self._version or 2)
            if unknown := [word for word in words if word not in index_of]:
                raise InputError(
                    f"unknown qubit {excerpt(unknown[0])}", "Use the gate's own qubits"
                )
            if len(set(words)) < len(words):
                raise _used_twice(self.line)
            if head.name in self._gates or head.name.lower() != "barrier":
                operands = tuple(index_of[word] for word in words)
                calls.append(Call(head, self._callee(head, len(words)), operands, self.line))
        raise InputError("the file ends inside a gate's definition", "Add }")

    def _callee(self, head: Head, operands: int) -> Definition:
        qubits, key = operands - len(head.signs), f"standard {head.name}"
        if key not in self._gates and (standard := Definition.standard(head.name)):
            self._gates[key] = standard
        known = map(self._gates.get, (head.name, key, head.name.lower()))
        if (gate := next(filter(None, known), None)) is None:
            gate = Definition(head.name, max(qubits, 1), base="unknown")
            if not head.signs:  # gphase has no operand
                return gate
        if gate.qubits != qubits:
            wanted = gate.qubits + len(head.signs)
            raise InputError(
                f"{excerpt(head.name)} has {operands} operands, not {wanted}",
                "Correct the gate or its operands",
            )
        return gate

    def _use(self, text: str) -> _Use:
        head, words = syntax.call(text, self._version or 2)
        call = Call(head, self._callee(head, len(words)), (), self.line)
        if not self._resolver.is_reversible(call) and (call.callee.base == "unknown" or not words):
            raise self._resolver.refusal(call)
        operands = [self._lines(word) for word in words]
        lengths = set(map(len, operands)) - {1}
        if len(lengths) > 1:
            raise InputError("the gate's registers differ in size", "Name single qubits")
        times, (gates, gate_operands) = max(lengths, default=1), sizes([call])
        return _Use(call, operands, times, times * gates, times * gate_operands)

    def _looked_up(self, word: str) -> Sequence[int]:
        if word.startswith("$"):
            line = whole_number(word[1:], "a $ qubit")
            limits.CIRCUIT_LINES.check(line + 1)
            self.physical = max(self.physical, line + 1)
            self._check_one_kind_of_qubit()
            return range(line, line + 1)
        if not (match := OPERAND.fullmatch(word)) or match[1] not in self._registers:
            raise InputError(
                f"unknown qubit {excerpt(word)}", "Declare its register, or add a missing , or ;"
            )
        register = self._registers[match[1]]
        if match[2] is None:
            return register
        return [register[index] for index in syntax.indices(match[2].strip(), len(register))]


def _size(given: str | None) -> int:
    return whole_number(str(syntax.number(given.strip())), "a register's size") if given else 1


def _first_word(text: str) -> str:
    return "".join(_FIRST_WORD.findall(text[:80])[:1])


def _unsupported(what: str) -> InputError:
    return InputError(
        f"the statement {excerpt(what)} is not supported in a reversible circuit",
        "Keep only registers, constants, gates, their definitions, barriers and final measurements",
    )


def _used_twice(line: int) -> InputError:
    return InputError("the gate uses one qubit twice", "Give each operand its own", line=line)
