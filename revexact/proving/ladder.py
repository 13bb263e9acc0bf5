"""Ask a solver for size 0, 1, 2, ... until the best solution is proven minimal.

At each size the question is whether a solution of that size is cheaper than the best so far. Once
all sizes below d are settled, any cheaper solution has at least size d, and so costs at least the
floor for d. The run ends when that floor reaches the best cost. With equal prices this is the first
size that has a solution; with weights it goes on to larger ones.

A first circuit is often minimal already. Then one question for all shorter ones takes little longer
than that for the last size alone. It gives no bound until it ends, so it has to be a short one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from revexact.base.errors import CheckError
from revexact.model.encoding import Encoding
from revexact.proving.crew import Crew
from revexact.runtime.tracker import Tracker

if TYPE_CHECKING:
    from revexact.proving.checkpoint import Checkpoint

Build = Callable[[], Encoding[Any]]
_GROWTH, _MOST_GROWTH = 4, 8  # how much longer each size takes than the last
_LONGEST_LEAP_SECONDS = 60.0


class Ladder(NamedTuple):
    unit: str  # what a size counts
    floor: Callable[[int], float]  # the least cost from this size on; infinite past the last size
    question: Callable[[int, int | None], Build]  # for a size and a budget
    has_budget: bool = False  # whether a better solution from elsewhere makes a question easier
    # Tries to raise `floor` before a size, given the seconds that this could save.
    sharpen: Callable[[Crew, Tracker[Any], int, float], None] | None = None
    ceiling: Callable[[int], float] | None = None  # the most that a solution of a size can cost
    finish: Callable[[Crew, Tracker[Any]], None] | None = None  # once the minimum is proven
    at_most: Callable[[int], Build] | None = None  # for all sizes up to one, where all cost alike
    allows: Callable[[int, float], bool] | None = None  # whether a size may cost less than so much
    surcharge: Callable[[], int] = int  # what `floor` now counts for the non-linear gates


def climb(ladder: Ladder, crew: Crew, tracker: Tracker[Any], first: int = 0) -> None:
    """`first` may skip sizes that are already refuted. So does a bound that is already proven."""
    seconds = 0.0
    for size in count(first):
        if tracker.conclude(ladder.floor(size)):
            break
        if ladder.sharpen:
            is_last = ladder.floor(size + 1) >= (tracker.upper_bound or 0)
            ladder.sharpen(crew, tracker, size, seconds * _GROWTH ** (1 if is_last else 2))
            if tracker.conclude(ladder.floor(size)):
                break
        is_too_small = ladder.ceiling and ladder.ceiling(size) < tracker.lower_bound
        is_too_dear = ladder.allows and not ladder.allows(size, tracker.upper_bound or math.inf)
        if is_too_small or is_too_dear:
            tracker.keep_alive()
            continue
        if ladder.at_most and seconds and _leaps(ladder, size, seconds, crew, tracker):
            break
        started = tracker.seconds
        tracker.announce(f"{size} {ladder.unit}")
        _settle(size, ladder, crew, tracker)
        seconds = tracker.seconds - started
    if ladder.finish and tracker.best:
        ladder.finish(crew, tracker)


def resume(
    ladder: Ladder, encoding: str, checkpoint: Checkpoint | None, crew: Crew, tracker: Tracker[Any]
) -> None:
    """Climb from where the checkpoint stands, if there is one, and keep it up to date."""
    if checkpoint is None:
        climb(ladder, crew, tracker)
        return
    name = f"{ladder.unit} by {encoding}"

    def question(size: int, budget: int | None) -> Build:
        checkpoint.reach(name, size)  # a size is asked for only once all below it are settled
        return ladder.question(size, budget)

    climb(
        ladder._replace(question=question, at_most=None), crew, tracker, checkpoint.next_size(name)
    )


@contextmanager
def aside(tracker: Tracker[Any], seconds: float) -> Iterator[None]:
    """Time for questions that are no sizes of the ladder, and so leave no steps."""
    steps = dict(tracker.steps)
    try:
        with tracker.at_most(seconds):
            yield
    finally:
        tracker.steps = steps


def _leaps(ladder: Ladder, size: int, seconds: float, crew: Crew, tracker: Tracker[Any]) -> bool:
    """Whether questions for all sizes at once have ended the run. The last size took `seconds`."""
    # Only what a search has made is likely to be minimal.
    while ladder.at_most and tracker.best and tracker.credit.made_by and not tracker.is_settled:
        last, seconds_left = tracker.size(tracker.best) - 1, tracker.remaining / 2
        sizes = min(last - size + 1, 64)
        if sizes < 2 or seconds * _MOST_GROWTH**sizes > min(seconds_left, _LONGEST_LEAP_SECONDS):
            break
        tracker.announce(f"up to {last} {ladder.unit}")
        crew.expect_hard_questions()
        if crew.decide(last, ladder.at_most(last), tracker.offer, gives_way=True).is_refuted:
            tracker.conclude(ladder.floor(last + 1))
    return tracker.is_settled


def _settle(size: int, ladder: Ladder, crew: Crew, tracker: Tracker[Any]) -> None:
    """Find the cheapest solution of this size, if it beats the best so far."""
    while not tracker.is_settled:
        before = tracker.upper_bound
        question = ladder.question(size, None if before is None else before - 1)
        decision = crew.decide(size, question, tracker.offer, gives_way=ladder.has_budget)
        if not decision.is_refuted and tracker.upper_bound == before:
            raise CheckError("internal error: a solver's solution is over its cost bound")
        if decision.is_refuted or decision.is_optimal:
            return
