"""Wide Toffoli gates as gates of two controls, within the lines that there are.

Controls are gathered, two at a time, on lines that are 0. If those run out, the last one serves for
all the rest (Khattar and Gidney, 2024). With none, lines are borrowed (Barenco et al., 1995).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from revexact.core.circuit import Embedding
from revexact.core.decompose import narrowed, on_one_clean_line
from revexact.core.gates import Gate
from revexact.quantum.ncv_v1 import by_lifetime

Known = tuple[Gate, int | None, int | None]  # and its target before and after, where constant


def narrow(steps: Sequence[Known], given: Embedding, lines: int, chained: bool) -> Iterator[Gate]:
    """A tree of ANDs is shallow, but `chained` ones begin alike in neighbours, and cancel."""
    orders = by_lifetime([gate for gate, _, _ in steps if len(gate.controls) > 2])
    for (gate, _, _), free in _with_spares(steps, given, lines):
        if (wanted := len(gate.controls) - 2) <= 0:
            yield gate
            continue
        order = list(next(orders))
        if spares := dict(islice(free, wanted)):
            nots = [Gate.toffoli(line) for line, value in spares.items() if value]
            yield from (*nots, *_gathered(gate, order, list(spares), chained), *nots)
        else:
            borrowed = (line for line in range(lines) if line not in gate.lines)
            yield from narrowed(gate, list(islice(borrowed, wanted)))


def through_spares(steps: Sequence[Known], given: Embedding, lines: int) -> Iterator[Gate]:
    """Each product goes onto a constant line and is copied, so that a measurement can undo it."""
    for (gate, before, after), free in _with_spares(steps, given, lines):
        is_dear = len(gate.controls) == 2 and before is None and after is None
        if is_dear and (spare := next(free, None)):
            line, value = spare
            product = Gate.toffoli(line, gate.controls, gate.negative)
            yield from (
                product,
                Gate.toffoli(gate.targets[0], [line], [line] if value else []),
                product,
            )
        else:
            yield gate


def _with_spares(
    steps: Iterable[Known], given: Embedding, lines: int
) -> Iterator[tuple[Known, Iterator[tuple[int, int]]]]:
    """Each step, and the other lines that are constant then. Those beyond the `given` come last."""
    own = {line: value for line, value in enumerate(given.constants) if value is not None}
    added = dict.fromkeys(range(given.lines, lines), 0)
    for step in steps:
        gate, _, after = step
        (target,), controls = gate.targets, gate.controls
        constants = own if target < given.lines else added
        constants.pop(target, None)
        yield step, (each for each in chain(own.items(), added.items()) if each[0] not in controls)
        if after is not None:
            constants[target] = after


def _gathered(gate: Gate, controls: list[int], spares: list[int], chained: bool) -> list[Gate]:
    def conjunction(onto: int, lines: list[int]) -> Gate:
        return Gate.toffoli(onto, lines, set(gate.negative).intersection(lines))

    *others, last = spares
    ands = []
    for spare in others:
        ands.append(conjunction(spare, controls[:2]))
        controls = [spare, *controls[2:]] if chained else [*controls[2:], spare]
    # `on_one_clean_line` pairs the controls by their numbers, so they are numbered in this order.
    line_for, count = [*controls, *gate.targets, last], len(controls)
    negative = [place for place, line in enumerate(controls) if line in gate.negative]
    rest = on_one_clean_line(Gate.toffoli(count, range(count), negative), count + 1)
    return [*ands, *(part.relabelled(line_for) for part in rest), *ands[::-1]]
