"""The engines for the fewest ANDs, and what they do before and beside a proof."""

from __future__ import annotations

import math
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING

from revexact.backends.base import Backend
from revexact.base import limits
from revexact.core.network import Network
from revexact.core.xag import ALL_DEGREES_INPUTS, SEARCH_INPUTS, XagProblem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Tracker

if TYPE_CHECKING:
    from revexact.proving.checkpoint import Checkpoint

_GRACE_SECONDS = 1.0  # for a table's first network and the floors, however short the run
_FLOOR_SHARE, _REWRITING_SHARE = 0.1, 0.85  # of the time that is left
_LEAST_EFFORT = 1_500_000_000  # before the rewriter counts as stalled; about nanoseconds
_NEAR_ANDS = 3  # between the bounds
_STEPS_BEFORE_REWRITING = 1_000_000
_PROVABLE_OUTPUTS = 8


class Chains(Engine):
    name, help = "chains", "A search of chains of subspaces, for up to 6 inputs"
    proves = True
    problems = (XagProblem,)

    def refusal(self, problem: XagProblem, settings: Settings) -> str | None:
        if problem.inputs > SEARCH_INPUTS:
            return f"chains takes at most {SEARCH_INPUTS} inputs. Use --backend auto."
        return None

    def preference(self, problem: XagProblem, settings: Settings) -> int:
        return 4

    def run(self, problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
        _start(problem, settings, tracker)
        if tracker.is_settled:
            return
        from revexact.runtime.compiled import Threads
        from revexact.search.xags.exact import MOST_SIGNALS, Search

        has_rewritten = False
        with Threads(1, tracker) as threads:
            while not tracker.is_settled:
                if problem.inputs + (ands := tracker.lower_bound) > MOST_SIGNALS:
                    _rewrite(problem, settings, tracker)
                    raise LimitReached("memory")
                search = Search(problem.spec, ands)
                while search.is_open and not tracker.is_settled:
                    tracker.announce(f"{ands} ANDs")
                    threads.call(search.advance)
                    if search.steps > _STEPS_BEFORE_REWRITING and not has_rewritten:
                        _rewrite_before_a_proof(problem, settings, tracker)
                        has_rewritten = True
                if network := search.network():
                    tracker.offer(network)
                elif not search.is_open:
                    tracker.prove(ands + 1)


class Heuristic(Engine):
    name, help = "heuristic", "Rewriting of networks, at any width"
    problems = (XagProblem,)

    def preference(self, problem: XagProblem, settings: Settings) -> int:
        is_provable = problem.inputs <= ALL_DEGREES_INPUTS and problem.outputs <= _PROVABLE_OUTPUTS
        return 0 if is_provable else 3

    def run(self, problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
        _start(problem, settings, tracker)
        _rewrite(problem, settings, tracker)


def solver_obstacle(problem: XagProblem) -> str | None:
    inputs, outputs = limits.SYNTHESIS_INPUTS.most, limits.TABLE_OUTPUTS.most
    if problem.inputs <= inputs and problem.outputs <= outputs:
        return None
    return (
        f"a solver's proof about ANDs takes at most {inputs} inputs and {outputs} outputs. "
        "Use --backend auto, with no option for solvers or proofs."
    )


def run_solver(
    backend: type[Backend],
    problem: XagProblem,
    settings: Settings,
    tracker: Tracker[Network],
    checkpoint: Checkpoint | None,
) -> None:
    from revexact.proving.xag_exact import minimise

    # A solver finds the network of so small a table before the rewriter has started.
    is_easy = problem.outputs << problem.inputs <= 32
    prepare = partial(_rewrite_before_a_proof, problem, settings, tracker)
    with checkpoint.following(tracker) if checkpoint else nullcontext():
        _start(problem, settings, tracker)
        minimise(
            backend, problem, settings, tracker, checkpoint, (lambda: None) if is_easy else prepare
        )


def _start(problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
    """The source's own network, whatever the time limit. Then a table's first one, and floors."""
    from revexact.heuristics.networks.starts import first_network
    from revexact.proving.xag_floors import floors

    if problem.given:
        with tracker.at_most(math.inf, grace=math.inf):
            tracker.offer(first_network(problem.given, tracker.keep_alive), "given")
    if problem.function is not problem.given:
        with tracker.at_most(math.inf, grace=_GRACE_SECONDS):
            tracker.offer(first_network(problem.function, tracker.keep_alive), Heuristic.name)
    if not settings.is_baseline:
        tracker.announce("floors from rank and degree")
        with tracker.at_most(_FLOOR_SHARE * tracker.remaining, grace=_GRACE_SECONDS):
            for floor in floors(problem.function, tracker.keep_alive):
                tracker.prove(max(floor, tracker.lower_bound))
                if tracker.is_settled:
                    break


def _rewrite_before_a_proof(
    problem: XagProblem, settings: Settings, tracker: Tracker[Network]
) -> None:
    """`auto` gives the rewriter most of its time, unless a proof is near or is to be saved."""
    if settings.first_circuit == "best":
        rewriter = tracker.shared_with(Heuristic.name)
        is_free = settings.is_automatic and not settings.checkpoint
        with rewriter.at_most(_REWRITING_SHARE * tracker.remaining):
            _rewrite(problem, settings, rewriter, near=_NEAR_ANDS if is_free else math.inf)


def _rewrite(
    problem: XagProblem, settings: Settings, tracker: Tracker[Network], near: float = 0
) -> None:
    """Until the time limit. Without one, or `near` to the lower bound, only until it stalls."""
    if tracker.is_settled:
        return
    from revexact.heuristics.networks.portfolio import improve

    def patience(gained: int) -> float:
        is_far = (tracker.upper_bound or math.inf) - tracker.lower_bound > near
        return math.inf if is_far and settings.timeout is not None else 3 * gained + _LEAST_EFFORT

    tracker.announce("rewriting")
    improve(problem.function, problem.given, settings, tracker, patience)
