"""The lines that a construction has, to add a function's outputs onto some targets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revexact.core.decompose import on_one_clean_line
from revexact.core.gates import Gate
from revexact.core.library import Library


class Room(NamedTuple):
    """All lines but the targets have to end as they began."""

    inputs: Sequence[int]
    targets: Sequence[int]
    clean: Sequence[int]  # they start at 0
    library: Library
    has_clean_targets: bool = False

    @property
    def idle(self) -> list[int]:
        """The other lines, which may be borrowed."""
        taken = {*self.inputs, *self.targets, *self.clean}
        return [line for line in range(self.library.lines) if line not in taken]


def fanned_out(targets: Sequence[int], controls: Iterable[int]) -> list[Gate]:
    """One product added to several targets. The others take the first's value before and after."""
    gate = Gate.toffoli(targets[0], controls)
    if len(gate.controls) < 2:
        return [Gate.toffoli(line, gate.controls) for line in targets]
    copies = [Gate.toffoli(line, targets[:1]) for line in targets[1:]]
    return [*copies, gate, *copies[::-1]]


def on_clean_line(gate: Gate, clean: Iterable[int], library: Library) -> list[Gate]:
    """A gate that is too wide for the library, spelt on the first clean line if there is one."""
    line = next(iter(clean), None)
    if line is None or len(gate.controls) < library.widest or library.read_only:
        return [gate]
    return on_one_clean_line(gate, line)


def on_idle_lines(
    gates: Sequence[Gate], clean: Sequence[int], library: Library, are_restored: bool = True
) -> list[Gate]:
    """Each gate that is too wide takes a clean line whose work has not begun, or is over."""
    if all(len(gate.controls) < max(library.widest, 3) for gate in gates):
        return list(gates)
    last_use = {line: index for index, gate in enumerate(gates) for line in gate.lines}
    idle, is_clean, spelt = dict.fromkeys(clean), set(clean), []
    for index, gate in enumerate(gates):
        for line in gate.lines:
            idle.pop(line, None)
        spelt += on_clean_line(gate, idle, library)
        if are_restored:
            idle.update((i, None) for i in gate.lines if i in is_clean and last_use[i] == index)
    return spelt
