"""Swaps that put the two lines of every gate side by side (Sasanian et al., 2012, section 6.2).

A gate's control walks to its target. Either it walks back at once, and neighbouring walks cancel,
or lines stay where they are until one last sort. Both leave every line in its own place at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from revexact.base import limits
from revexact.core.gates import Gate, Kind
from revexact.quantum.reduction import reduced


def on_neighbours(gates: Sequence[Gate], lines: int, keep_alive: Callable[[], None]) -> list[Gate]:
    routes = (_routed(gates, lines, walk_back, keep_alive) for walk_back in (True, False))
    return min((reduced(route, keep_alive) for route in routes), key=len)


def _routed(
    gates: Sequence[Gate], lines: int, walk_back: bool, keep_alive: Callable[[], None]
) -> list[Gate]:
    place, holder, routed = list(range(lines)), list(range(lines)), list[Gate]()
    swaps = [Gate(Kind.FREDKIN, (low, low + 1)) for low in range(lines - 1)]

    def walk(line: int, goal: int) -> None:
        while place[line] != goal:
            low = place[line] - (goal < place[line])
            holder[low], holder[low + 1] = holder[low + 1], holder[low]
            place[holder[low]], place[holder[low + 1]] = low, low + 1
            routed.append(swaps[low])

    for gate in gates:
        keep_alive()
        for control in gate.controls:
            target = place[gate.targets[0]]
            walk(control, target + (1 if place[control] > target else -1))
        routed.append(gate.relabelled(place))
        for control in gate.controls if walk_back else ():
            walk(control, control)
        limits.GATES.check(len(routed))
    for line in range(lines):
        walk(line, line)
    return routed
