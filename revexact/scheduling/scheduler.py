"""The order of a run on one problem: starts, floors, and then the prover beside the finders."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NoReturn

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.problem import Oracle, Polishing, Problem
from revexact.engines.base import Engine
from revexact.engines.finders import Beam, Networks, Rewriting
from revexact.proving.feasibility import group_obstacle, obstacle
from revexact.proving.invariants import least_cost
from revexact.proving.oracles import one_line_obstacle
from revexact.runtime.effort import UNIT
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, LimitReached, Tracker
from revexact.scheduling.finders import Finders
from revexact.scheduling.findings import Offer
from revexact.scheduling.goals import Ending, Goal, Plan
from revexact.scheduling.plan import plan
from revexact.scheduling.race import Race
from revexact.search.methods import Method

_GROUP_TEST_SECONDS = 2.0
_LEAST_PROVING_SECONDS = 3.0  # of which a prover gets its share, however soon the finders end
_SHORTENING_EFFORT = 0.25
_EFFORT_WITHOUT_PROVER = 10  # once that is out of memory, in a run with no limit


def is_ruled_out(problem: Problem, tracker: Tracker[Circuit]) -> bool:
    """Whether an invariant forbids every circuit. The tracker is told why."""
    if problem.is_wide:
        return False
    reason = obstacle(problem)
    if not reason and isinstance(problem, Oracle):
        reason = one_line_obstacle(problem, tracker)
    if reason:
        tracker.prove_impossible(reason)
    return bool(reason)


def prepare_proof(
    problem: Problem, settings: Settings, tracker: Tracker[Any], exists: bool
) -> None:
    """What is known before a prover begins. `exists` says whether there is some circuit."""
    if not exists:
        with tracker.at_most(_GROUP_TEST_SECONDS):
            if reason := group_obstacle(problem, tracker):
                tracker.prove_impossible(reason)
                return
    if not settings.is_baseline:
        tracker.conclude(least_cost(problem))


@contextmanager
def finders_for(
    chosen: Plan, settings: Settings, tracker: Tracker[Any], offer: Offer | None = None
) -> Iterator[Finders]:
    if settings.explain:
        print(chosen.text(), file=sys.stderr)
    finders = Finders(chosen, settings, tracker, offer)
    try:
        yield finders
    finally:
        tracker.tactics = finders.report()


def race_of(
    chosen: Plan, finders: Finders, settings: Settings, is_done: Callable[[], bool]
) -> Race:
    is_endless = settings.timeout is None and chosen.ending == Ending() and not is_done()
    if chosen.finder is None:
        return Race(partial(finders.run, is_done), finders.clock, is_endless)
    clock, problem = finders.clock.shared_with(chosen.finder.name), chosen.rows[0].problem
    return Race(
        partial(chosen.finder.run, problem, settings, clock), clock, is_endless, is_ours=False
    )


def proving_seconds(ending: Ending) -> float:
    """Finders that end by themselves end the prover too, once it has had its share of as long."""
    return _LEAST_PROVING_SECONDS if ending.stalls else max(ending.effort, _LEAST_PROVING_SECONDS)


def schedule(
    chosen: Plan,
    problem: Any,
    engine: Engine,
    settings: Settings,
    tracker: Tracker[Any],
    offer: Offer | None = None,
) -> None:
    with finders_for(chosen, settings, tracker, offer) as finders:
        exists = finders.start()
        if not chosen.prover:
            with closing(finders, problem, engine, settings, tracker):
                if not isinstance(problem, Polishing):
                    engine.run(problem, settings, tracker)
                if chosen.has_finders:
                    is_done = _is_done(problem, settings, tracker)
                    with race_of(chosen, finders, settings, is_done) as race:
                        race.wait()
            return
        if isinstance(problem, Problem):
            prepare_proof(problem, settings, tracker, exists)
        if not tracker.impossible:
            _prove(chosen, finders, problem, settings, tracker)
    if tracker.facts.get("solver") == Method.AFFINE_SCAN.value and not tracker.credit.made_by:
        _shorten(problem, settings, tracker)


def _is_done(problem: Any, settings: Settings, tracker: Tracker[Any]) -> Callable[[], bool]:
    """Under --effort the finders go on until no prover's speed could change what they give."""
    has_ties = (
        not isinstance(problem, Problem) or not problem.charges_every_gate or problem.is_weighted
    )
    floor = tracker.lower_bound

    def is_done() -> bool:
        if settings.effort is None or tracker.impossible:
            return tracker.is_settled
        bound = floor if has_ties else tracker.lower_bound
        return tracker.credit.effort is not None and tracker.upper_bound == bound

    return is_done


@contextmanager
def closing(
    finders: Finders, problem: Any, engine: Engine, settings: Settings, tracker: Tracker[Any]
) -> Iterator[None]:
    """End well at a time limit that is the finders' natural end, and say why if they failed."""
    too_few = None
    try:
        if isinstance(engine, Networks) and tracker.best is None:
            from revexact.engines.from_networks import too_few_lines

            too_few = too_few_lines(problem, tracker.keep_alive)
        yield
    except LimitReached:
        if not (finders.ending.takes_the_time and (tracker.best or too_few)):
            raise
    if not (engine.proves or tracker.best or tracker.impossible):
        raise too_few or failure_of(engine, settings)


def failure_of(engine: Engine, settings: Settings) -> UnsupportedError:
    if isinstance(engine, Rewriting):
        cause = "found no network within --max-depth, which is no proof that there is none"
        return UnsupportedError(cause, "Raise that, or let the search run longer")
    if settings.max_gates is not None:
        return UnsupportedError(f"{engine.name} needs more than --max-gates", "Raise that")
    remedy = "Use --library nct or mct" if isinstance(engine, Networks) else "Use an exact backend"
    return UnsupportedError(f"{engine.name} found no circuit from this library", remedy)


def _prove(
    chosen: Plan, finders: Finders, problem: Any, settings: Settings, tracker: Tracker[Any]
) -> None:
    assert chosen.prover is not None
    seconds = proving_seconds(chosen.ending)
    if not chosen.has_finders and seconds == math.inf:
        chosen.prover.run(problem, settings, tracker)
        return
    with race_of(chosen, finders, settings, _is_done(problem, settings, tracker)) as race:
        try:
            race.prove(chosen.prover, problem, settings, tracker, seconds)
        except (LimitReached, MemoryError) as limit:
            leave_to_the_finders(race, finders, settings, limit)
        if settings.effort is not None:
            race.wait()


def leave_to_the_finders(
    race: Race, finders: Finders, settings: Settings, limit: Exception
) -> NoReturn:
    """The prover has met this `limit`. The run ends with it, once the finders have ended."""
    if settings.timeout is None and finders.ending == Ending():
        finders.ending = Ending(max(finders.spent / UNIT, _EFFORT_WITHOUT_PROVER))
    with nullcontext() if str(limit) == "effort" else suppress(LimitReached):
        race.wait()
    raise limit


def _shorten(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    """The scan pays no heed to free gates, so the finders look briefly for fewer of those."""

    def offer(goal: Goal, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        tracker.take(circuit, credit._replace(effort=None), clock)  # it rests on the scan's

    if settings.first_circuit == "best" and tracker.best and tracker.lower_bound:
        brief = plan([(problem, 1)], Beam(), settings)._replace(ending=Ending(_SHORTENING_EFFORT))
        finders = Finders(brief, settings, tracker, offer)
        finders.start()
        finders.run(lambda: False)
