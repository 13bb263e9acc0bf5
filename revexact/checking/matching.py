"""Which ports of a circuit or network stand for a spec's: those of the same name, or else in order.

A label that we made up is a position and no name, so it never meets a name that a source gave.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revexact.core.circuit import MadeUp

NAME, LINE, POSITION = "name", "line", "position"


class Match(NamedTuple):
    places: Sequence[int]  # for each of the spec's ports, its index among the other's
    by: str
    crossed: str | None = None  # a name that both give, to ports that were not matched


def by_name(own: Sequence[str], wanted: Sequence[str], is_lenient: bool = False) -> Match | None:
    """None unless `own` has every wanted label. If `is_lenient`, made-up ones pass for names."""
    place_of = {label: place for place, label in enumerate(own)}
    if not place_of.keys() >= set(wanted):
        return None
    places = [place_of[label] for label in wanted]
    is_named = False
    for index, (place, label) in enumerate(zip(places, wanted, strict=True)):
        if place != index and _is_name(own[place]) != _is_name(label) and not is_lenient:
            return None
        is_named |= place != index or (_is_name(own[place]) and _is_name(label))
    return Match(places, NAME if is_named else POSITION)


def by_place(own: Sequence[str], wanted: Sequence[str], places: Sequence[int], by: str) -> Match:
    """These places, with any name that speaks against them."""
    place_of = {label: place for place, label in enumerate(own) if _is_name(label)}
    for label, place in zip(wanted, places, strict=True):
        if _is_name(label) and place_of.get(label, place) != place:
            return Match(places, by, label)
    return Match(places, by)


def _is_name(label: str) -> bool:
    return not isinstance(label, MadeUp)
