"""The gates between a beginning and an end, where a line may also call an earlier block.

Calls stay folded until the total size is known, so a small file cannot unfold past a limit.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Generic, NamedTuple, TypeVar

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.formats.circuits.gate_lines import Operand, operand
from revexact.formats.text import Lines

Action = TypeVar("Action")  # what a format makes of a line that is no call
# An action and its operands, the lines and controls that calls give it, and its line in the file.
_Unfolded = tuple[Action, Sequence[Operand], Sequence[int] | None, Sequence[Operand], int | None]


class Statement(NamedTuple, Generic[Action]):
    action: Action | Subcircuit[Action]
    operands: Sequence[Operand]  # those that a called block has no name for are controls
    times: int = 1


@dataclass
class Subcircuit(Generic[Action]):
    names: Sequence[str]
    steps: list[Statement[Action]] = field(default_factory=list)
    numbers: list[int | None] = field(default_factory=list)  # each step's line in the file
    gates: int = 0
    operands: int = 0
    depth: int = 0

    def add(self, step: Statement[Action], number: int | None = None) -> None:
        inner, operands, times = step
        gates, used = 1, len(operands)
        if isinstance(inner, Subcircuit):
            gates = max(inner.gates, 1)  # an empty block still takes time to visit
            used = inner.operands + (used - len(inner.names)) * inner.gates
            self.depth = max(self.depth, inner.depth + 1)
            limits.MODULE_DEPTH.check(self.depth)
        self.gates += times * gates
        self.operands += times * used
        if self.gates > limits.GATES.most or self.operands > limits.OPERANDS.most:  # saves calls
            limits.GATES.check(self.gates)
            limits.OPERANDS.check(self.operands)
        self.steps.append(step)
        self.numbers.append(number)

    def unfolded(
        self, line_for: Sequence[int] | None = None, controls: Sequence[Operand] = ()
    ) -> Iterator[_Unfolded[Action]]:
        for (action, used, times), number in zip(self.steps, self.numbers, strict=True):
            while (times := times - 1) >= 0:
                if isinstance(action, Subcircuit):
                    moved = placed(used, line_for)
                    surplus = len(moved) - len(action.names)
                    inner = [line for line, _ in moved[surplus:]]
                    yield from action.unfolded(inner, [*controls, *moved[:surplus]])
                else:
                    yield action, used, line_for, controls, number


def placed(used: Sequence[Operand], line_for: Sequence[int] | None) -> Sequence[Operand]:
    return used if line_for is None else [(line_for[line], low) for line, low in used]


def read(
    lines: Lines,
    names: Sequence[str],
    end: str,
    parse: Callable[[str, Sequence[Operand]], Statement[Action]],
    gaps: str = r"\s",
    ignored: Sequence[str] = (),
) -> Subcircuit[Action]:
    """`parse` gets each line's first word and its operands, which `gaps` separate."""
    block, line_of = Subcircuit[Action](names), {name: line for line, name in enumerate(names)}
    parsed: dict[str, Statement[Action]] = {}  # large circuits repeat few different lines
    operand_of = cache(partial(operand, line_of=line_of))  # so that all steps share their operands
    words_of = re.compile(f"[^{gaps}]+").findall
    for line in lines:
        if line not in parsed:
            name, *words = words_of(line) or [line]
            if name.lower() == end.lower():
                return block
            if name.lower() in ignored:
                continue
            used = tuple(map(operand_of, words))
            if len(dict(used)) < len(used):
                raise InputError("the gate uses one line twice", "Give each operand its own line")
            parsed[line] = parse(name, used)
        block.add(parsed[line], lines.number)
    raise InputError(f"the file ends without {end}", f"If it is complete, add {end}")
