"""Symmetry breaks for network encodings, and why they are sound together.

Fix one total order on the circuits of a given size: compare the slots' target bits first, from the
middle slot outwards, and then their other bits in the same order of slots. Call the greatest of all
minimal circuits the *leader*. Each break is of one of two kinds.

- `cancel` and `unread` hold for every minimal circuit, since a circuit that violates one loses a
  gate and keeps its function.
- `commute`, `relabel` and `reverse` each say that a circuit is not less than its image under some
  map that sends minimal circuits to minimal circuits. The leader meets all of these at once
  (Crawford, Ginsberg, Luks and Roy, "Symmetry-Breaking Predicates for Search Problems", 1996).

So any set of breaks keeps the leader. "Minimal" means cheapest and, where gates are free, shortest
among those; a size at which only others exist may be refuted, which no bound relies on.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from revexact.base.errors import InputError, excerpt
from revexact.core.problem import Problem
from revexact.encoders.automorphisms import relabellings, reversals
from revexact.encoders.slot import Slot
from revexact.model.constraints import TRUE
from revexact.model.model import Model

LOSSLESS = ("cancel", "unread")
ALL = (*LOSSLESS, "commute", "relabel", "reverse")


def add_breaks(
    model: Model,
    problem: Problem,
    slots: Sequence[Slot],
    places: Sequence[Sequence[int]],
    breaks: Collection[str],
) -> None:
    if unknown := set(breaks).difference(ALL):
        raise InputError(f"unknown break {excerpt(min(unknown))}", f"Choose from {', '.join(ALL)}")
    size = len(slots)
    maps: list[tuple[Sequence[int], bool]] = []
    if "relabel" in breaks and size:
        maps += [(lines, False) for lines in relabellings(problem)]
    # Reversal would move empty slots to the front.
    if "reverse" in breaks and size and all(slot.active == TRUE for slot in slots):
        maps += [(lines, True) for lines in reversals(problem)]
    # Any order of slots is sound. Left to right removes the most reorderings, but a spec's own
    # symmetries are worth more when they act in the middle.
    priority = sorted(range(size), key=lambda i: abs(2 * i - size + 1) if maps else i)
    for (left, earlier), (right, later) in pairwise(enumerate(slots)):
        if "cancel" in breaks:
            _forbid_cancelling(model, earlier, later)
        if "commute" in breaks:
            in_order = priority.index(left) < priority.index(right)
            _order_commuting(model, *((earlier, later) if in_order else (later, earlier)))
    if "unread" in breaks:
        _forbid_unread(model, slots, places)
    targets = [bit for index in priority for bit in slots[index].target]
    for lines, reverse in maps:
        sources = [size - 1 - index if reverse else index for index in priority]
        model.add_ordered([slots[i].target[line] for i in sources for line in lines], targets)


def _forbid_cancelling(model: Model, earlier: Slot, later: Slot) -> None:
    """Two equal Toffoli or Fredkin gates in a row are the identity."""
    differences = []
    bits = zip(earlier.target + earlier.details, later.target + later.details, strict=True)
    for first, second in bits:
        if first != second:
            differences.append(differs := model.new_variable())
            model.add_equal(first, -second, differs)
    model.add_clause(-later.active, earlier.peres, *differences)


def _order_commuting(model: Model, major: Slot, minor: Slot) -> None:
    """Neighbours commute if neither writes what the other reads, or if they never both fire."""
    clashes, exclusions = list[int](), list[int]()
    for one, other in ((major, minor), (minor, major)):
        clashes += map(model.all_of, zip(one.writes, other.reads, strict=True))
        exclusions += map(model.all_of, zip(one.positive, other.negative, strict=True))
    exclusive = model.all_of([model.any_of(exclusions), -major.peres, -minor.peres])
    commute = model.any_of([-model.any_of(clashes), exclusive])
    when = model.all_of([commute, major.active, minor.active])
    model.add_ordered(minor.target + minor.details, major.target + major.details, when)
    # Implied: the same order on single targets, in one clause a pair that propagates at once.
    for low in major.lines:
        for high in major.lines[low + 1 :]:
            are_toffoli = (major.single[high], minor.single[low], -major.peres, -minor.peres)
            unless = (-literal for literal in are_toffoli)
            model.add_clause(*unless, major.control[low], minor.control[high])


def _forbid_unread(model: Model, slots: Sequence[Slot], places: Sequence[Sequence[int]]) -> None:
    """A gate writes at least one line that is an output or that a later gate reads."""
    if not slots:
        return
    needed = [model.any_of(place[line] for place in places) for line in slots[0].lines]
    for slot in reversed(slots):
        if set(needed) == {TRUE}:
            return
        useful = map(model.all_of, zip(slot.writes, needed, strict=True))
        model.add_clause(-slot.active, *useful)
        for line in slot.lines:
            model.add_clause(-slot.single[line], slot.peres, needed[line])
        needed = [model.any_of(either) for either in zip(needed, slot.reads, strict=True)]
