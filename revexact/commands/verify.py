"""`verify`: does a circuit or network compute a spec, or the same function as another?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from revexact.base.errors import excerpt
from revexact.base.explanations import explained
from revexact.checking.equivalence import Verification, compare
from revexact.checking.line_order import line_order_note
from revexact.checking.matching import Match
from revexact.checking.networks import align_networks, compare_networks
from revexact.checking.pairs import Pair
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.formats.functions.structure import network_of
from revexact.formats.sources import (
    Reading,
    Source,
    load,
    load_circuit,
    load_gates,
    load_structure,
    naming_source,
)
from revexact.formats.text import warn
from revexact.runtime.result import unless_interrupted
from revexact.runtime.tracker import Clock, Observer


@explained
def verify(
    circuit: Source,
    spec: Source,
    *,
    timeout: float | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> Verification:
    """Check a circuit against a function or another circuit, under their constants and garbage.

    Arguments:
        circuit: A circuit or a network, or the path of one.
        timeout: Give up after so many seconds. The result's `equivalent` is then None.
    """
    if isinstance(given := load_gates(circuit), Network):
        loaded = load_structure(spec, **reading)
        with naming_source(spec):
            function = network_of(loaded) if isinstance(loaded, Circuit) else loaded
            matches = align_networks(given, function)
            verification = compare_networks(given, function, matches, Clock(timeout, progress))
            return _with_terms(verification, matches)
    with naming_source(circuit):
        candidate = load_circuit(given)
    reference = load(spec, **reading)
    clock = Clock(timeout, progress)
    with naming_source(circuit):
        pair = Pair(candidate, reference)
    with naming_source(spec):
        verification = compare(pair, clock)
        if verification.equivalent is not None:
            note = line_order_note(pair, verification.equivalent, clock)
            verification = replace(verification, line_order=note)
        return _with_terms(verification, pair.alignment.matches)


def _with_terms(verification: Verification, matches: Sequence[Match]) -> Verification:
    inputs_by, outputs_by = matched_by(matches)
    return unless_interrupted(replace(verification, inputs_by=inputs_by, outputs_by=outputs_by))


def matched_by(matches: Sequence[Match]) -> list[str]:
    """How the inputs and the outputs were matched, with a warning if a name speaks against it."""
    for side, match in zip(("inputs", "outputs"), matches, strict=True):
        if match.crossed is not None:
            warn(
                f"the {side} are matched by {match.by}, since only some of their names agree. So "
                f"{excerpt(match.crossed)} is not matched with its namesake. To match by name, "
                f"give all {side} the same names in both."
            )
    return [match.by for match in matches]
