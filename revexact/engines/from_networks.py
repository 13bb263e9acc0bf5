"""Circuits from networks: the whole run for a wide function, and a start for the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, zip_longest
from random import Random
from typing import NoReturn

from revexact.base import limits
from revexact.base.errors import TooLargeError, UnsupportedError
from revexact.constructive.products import Products, cubes_of, products_of
from revexact.constructive.rewrite import into_library
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.problem import Oracle, Problem
from revexact.core.resizing import refitted
from revexact.heuristics.network_circuits import NetworkCircuits, rank_of
from revexact.heuristics.networks.starts import diagram, first_network, symmetric_groups
from revexact.proving.sampling import least_cost_by_sampling
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, KeepAlive, Tracker

NAME = "network"
_SECONDS = 6.0  # for all that follows the first circuit, if there is no time limit
_GRACE_SECONDS = 0.3  # a first circuit matters more than a very short time limit
_MOST_POLISHED_GATES, _MOST_REWRITTEN_GATES = 5000, 50_000
_PATIENCE = 3e8  # the effort that a rewriter may spend without a gain, in a run of `_SECONDS`
_PATIENCE_FOR_ANDS = 15e8  # the same, where only they count
_SEARCH_SHARE = 0.65  # the rest is for building circuits, and for their check
_ANDS_A_LINE = 8  # a first network with more for each spare line will not come to fit


class TooFewLinesError(UnsupportedError):
    """No way was found to hold the products on the lines. That proves nothing."""


def run(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    tracker.announce("circuits from a network")
    if not problem.forms:
        raise UnsupportedError("this problem has no network", "Use another --backend")
    alive, starts = tracker.keep_alive, _first_products(problem, tracker.keep_alive)
    with tracker.at_most(math.inf, _GRACE_SECONDS):
        given = problem.given and refitted(problem.given, problem)
        if given and (gates := into_library(given.gates, problem.library, alive)) is not None:
            tracker.offer(given.with_gates(gates), "given")
        starts = chain([first := next(starts)], starts)
        for circuit in islice(NetworkCircuits(problem, first, alive).circuits(), 1):
            _offer(problem, circuit, tracker)
    if not tracker.best:
        alive()
    # Its time limit is its natural end, so the run does not count as stopped.
    seconds = _SECONDS if settings.timeout is None else tracker.remaining
    enough = problem.size if tracker.best else enough_size(problem, tracker, seconds / 3)
    with tracker.at_most(seconds):
        if tracker.conclude(least_cost_by_sampling(problem, alive)):
            return
        for products in starts:
            _offer_best(problem, products, tracker, settings.first_circuit == "best")
        if settings.first_circuit == "best":
            _improve(problem, settings, tracker)
    if tracker.best is None:
        _explain(problem, enough, settings, tracker)


def _improve(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    # With free CNOTs, windows would only trade ANDs on clean lines for fewer of those.
    is_polished = not problem.has_free_gates
    if not tracker.is_settled:
        with tracker.at_most(tracker.remaining / (1 + is_polished)):
            offer_rewritten(problem, settings, tracker)
    best, is_due = tracker.best, is_polished and not tracker.is_settled
    if best and is_due and len(best.gates) <= _MOST_POLISHED_GATES:
        from revexact.heuristics.portfolio import Polishing, improve

        tracker.announce("rewriting windows")
        goal = Polishing(best, problem.library, problem.cost)
        improve(goal, settings, tracker, _patience(problem, tracker))


def _patience(problem: Problem, clock: Clock) -> Callable[[int], float]:
    least = _PATIENCE_FOR_ANDS if problem.has_free_gates else _PATIENCE
    least *= max(1, clock.remaining // _SECONDS)
    return lambda gained: least + 2 * gained


def _explain(problem: Problem, enough: int | None, settings: Settings, clock: Clock) -> NoReturn:
    if enough and enough > problem.size:
        option = "ancillas" if isinstance(problem, Oracle) else "lines"
        raise TooFewLinesError(
            f"found no way to hold the network's ANDs with --{option} {problem.size}",
            f"Use --{option} {enough}, which is enough, or auto",
        )
    clock.keep_alive()
    if settings.max_gates is not None:
        raise UnsupportedError(f"{NAME} needs more than --max-gates", "Raise that")
    cause = f"{NAME} cannot build this function from the library {problem.library}"
    raise UnsupportedError(cause, "Use --library nct or mct")


def enough_size(problem: Problem, clock: Clock, seconds: float) -> int | None:
    """The least size, from this problem's on, at which a first network is seen to fit in time."""
    missing = []
    with clock.at_most(seconds):
        starts = _first_products(problem, clock.keep_alive)
        series = [NetworkCircuits(problem, p, clock.keep_alive).missing_lines() for p in starts]
        for count in chain.from_iterable(zip_longest(*series)):
            missing += [] if count is None else [count]
            if count == 0:
                break
    return problem.size + min(missing) if missing else None


def ample_size(problem: Problem) -> int:
    """With a line for each gate and output of the first network, and for two copied factors."""
    network = first_network(problem.forms[0], lambda: None)
    limit = limits.CIRCUIT_LINES if problem.is_wide else limits.LINES
    added = min(len(network.nodes) + len(network.outputs) + 2, limit.most - problem.lines - 1)
    return problem.size + max(added, 0)


def _first_products(problem: Problem, alive: KeepAlive) -> Iterator[Products]:
    for form in problem.forms:
        yield (products := products_of(network := first_network(form, alive)))
        if len(products.factors) > problem.embedding.constants.count(0):
            held = products_of(network, holds_sums=True)
            yield from [held] * (held != products)
    for form in problem.forms[-1:]:
        if form.is_table and len(form.inputs) <= limits.SYNTHESIS_INPUTS.most:
            # A diagram has more ANDs than adders have, but can gather them on fewer lines.
            if symmetric_groups(table := form.table(), alive):
                yield products_of(diagram(form, table, False, Random(0), 0, alive))
            if isinstance(problem, Oracle):  # a cascade needs no ancilla
                yield cubes_of(table, alive)


def _offer(problem: Problem, circuit: Circuit, tracker: Tracker[Circuit]) -> None:
    """A check can take long, so only a gain gets one."""
    if not (best := tracker.best) or rank_of(problem, circuit) < rank_of(problem, best):
        tracker.offer(circuit, NAME)


def _offer_best(
    problem: Problem, products: Products, tracker: Tracker[Circuit], by_sat: bool
) -> Circuit | None:
    circuits: list[Circuit] = []
    with tracker.at_most(tracker.remaining / 2), suppress(TooLargeError):
        for circuit in NetworkCircuits(problem, products, tracker.keep_alive).circuits(by_sat):
            circuits = [min([*circuits, circuit], key=lambda each: rank_of(problem, each))]
    for circuit in circuits:
        _offer(problem, circuit, tracker)
    return next(iter(circuits), None)


def first_circuit(problem: Problem, alive: KeepAlive) -> Circuit | None:
    """The best that a table's first networks give, if any fits."""
    spare, starts = problem.lines - len(problem.spec.inputs), _first_products(problem, alive)
    if not isinstance(problem, Oracle):
        starts = (
            each for each in (starts if spare else ()) if len(each.factors) <= _ANDS_A_LINE * spare
        )
    builders = (NetworkCircuits(problem, each, alive) for each in starts)
    circuits = (circuit for builder in builders for circuit in builder.circuits())
    return min(circuits, key=lambda circuit: rank_of(problem, circuit), default=None)


def offer_rewritten(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> Circuit | None:
    """Look for a network with fewer ANDs for most of the time, and give its best circuit."""
    spare = sum(value is not None for value in problem.embedding.constants)
    if not problem.forms or spare < 2:
        return None
    firsts = (first_network(form, tracker.keep_alive) for form in problem.forms)
    first = min(firsts, key=lambda network: network.and_count)
    if not problem.is_wide and first.and_count > _ANDS_A_LINE * spare:
        return None
    # The networks go unchecked, since their circuits are checked.
    seconds = max(0, tracker.remaining * _SEARCH_SHARE)
    networks = Tracker[Network](lambda network, alive: network.and_count, seconds)
    networks.size = lambda network: len(network.nodes)
    networks.await_turn = lambda clock: tracker.keep_alive()
    networks.offer(first)
    if first.and_count > 1 and len(first.nodes) <= _MOST_REWRITTEN_GATES:
        from revexact.heuristics.networks.portfolio import improve

        tracker.announce("rewriting the network")
        with networks.at_most(networks.remaining):
            improve(problem.forms[-1], first, settings, networks, _patience(problem, tracker))
    return _offer_best(problem, products_of(networks.best or first), tracker, by_sat=True)
