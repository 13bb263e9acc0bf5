"""The engines for the fewest ANDs, and what they do before a proof."""

from __future__ import annotations

import math
from contextlib import nullcontext
from typing import TYPE_CHECKING

from revexact.backends.base import Backend
from revexact.base import limits
from revexact.core.degrees import degree_at_depth
from revexact.core.network import Network
from revexact.core.xag import SEARCH_INPUTS, XagProblem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Credit, LimitReached, Tracker

if TYPE_CHECKING:
    from revexact.proving.checkpoint import Checkpoint

_GRACE_SECONDS = 1.0  # for a table's first network and the floors, however short the run
_FLOOR_SHARE = 0.1  # of the time that is left
_QUICK_SECONDS = 1.0  # nearly every search of chains ends by then


class Chains(Engine):
    name, help = "chains", "A search of chains of subspaces, for up to 6 inputs"
    proves = True
    problems = (XagProblem,)

    def refusal(self, problem: XagProblem, settings: Settings) -> str | None:
        outputs = limits.TABLE_OUTPUTS.most
        if problem.inputs > SEARCH_INPUTS or problem.outputs > outputs:
            most = f"{SEARCH_INPUTS} inputs and {outputs} outputs"
            return f"chains takes at most {most}. Use --backend auto."
        if problem.max_depth is not None:
            return "chains takes no --max-depth. Use --backend auto."
        return None

    def preference(self, problem: XagProblem, settings: Settings) -> int:
        return 4

    def run(self, problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
        if tracker.is_settled:
            return
        tracker.expect(_QUICK_SECONDS)
        from revexact.runtime.compiled import Threads
        from revexact.search.xags.exact import MOST_SIGNALS, Search

        with Threads(1, tracker) as threads:
            while not tracker.is_settled:
                if problem.inputs + (ands := tracker.lower_bound) > MOST_SIGNALS:
                    raise LimitReached("memory")
                search = Search(problem.spec, ands)
                while search.is_open and not tracker.is_settled:
                    tracker.announce(f"{ands} ANDs")
                    threads.call(search.advance)
                if network := search.network():
                    tracker.offer(network)
                elif not search.is_open:
                    tracker.prove(ands + 1)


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

    with checkpoint.following(tracker) if checkpoint else nullcontext():
        minimise(backend, problem, settings, tracker, checkpoint)


def start(problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
    """The source's own network, whatever the time limit. Then a table's first one, and floors."""
    from revexact.heuristics.networks.starts import first_network
    from revexact.proving.xag_floors import floors

    if problem.given:
        with tracker.at_most(math.inf, grace=math.inf):
            network = first_network(problem.given, tracker.keep_alive)
            tracker.take(network, Credit("given", effort=0), tracker)
    if problem.function is not problem.given:
        with tracker.at_most(math.inf, grace=_GRACE_SECONDS):
            network = first_network(problem.function, tracker.keep_alive)
            tracker.take(network, Credit("heuristic", effort=0), tracker)
    if problem.max_depth is not None and tracker.best is None:
        _start_within(problem, problem.max_depth, tracker)
    if not settings.is_baseline and not tracker.impossible:
        tracker.announce("floors from rank and degree")
        with tracker.at_most(_FLOOR_SHARE * tracker.remaining, grace=_GRACE_SECONDS):
            for floor in floors(problem.function, tracker.keep_alive, problem.max_depth):
                tracker.prove(max(floor, tracker.lower_bound))
                if tracker.is_settled:
                    break


def _start_within(problem: XagProblem, max_depth: int, tracker: Tracker[Network]) -> None:
    """A table has a network within the limit unless its degree forbids that."""
    from revexact.heuristics.networks.shallow import shallow_network
    from revexact.proving.xag_floors import exceeds_degree

    degree = degree_at_depth(max_depth, problem.inputs)
    with tracker.at_most(math.inf, grace=_GRACE_SECONDS):
        if exceeds_degree(problem.function, degree, tracker.keep_alive):
            tracker.prove_impossible(
                f"An AND depth of {max_depth} reaches degree {degree}, and the function's degree "
                "is higher. Raise --max-depth."
            )
        elif network := shallow_network(problem.function, max_depth, tracker.keep_alive):
            tracker.take(network, Credit("heuristic", effort=0), tracker)
