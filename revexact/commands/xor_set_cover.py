"""XOR-SET-COVER as a problem of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from revexact.backends.registry import require_backend
from revexact.base.errors import CheckError, InputError
from revexact.base.explanations import explained
from revexact.core.bits import set_bits
from revexact.core.gf2 import Span
from revexact.encoders.xor_cover import Cover, CoverEncoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import Build, Ladder, climb
from revexact.runtime.result import Status, unless_interrupted
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


@dataclass(frozen=True)
class CoverResult:
    status: Status
    cost: int | None
    lower_bound: int
    chosen: tuple[int, ...] | None  # positions in the list of subsets
    seconds: float
    stopped: str | None
    reason: str | None = None  # why it is infeasible


@explained
def xor_set_cover(
    universe: Iterable[Hashable],
    subsets: Iterable[Iterable[Hashable]],
    weights: Sequence[int] | None = None,
    *,
    even: Iterable[Hashable] = (),
    backend: str = "sat",
    solver: str | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> CoverResult:
    """Choose the lightest subsets that cover each element an odd number of times.

    Arguments:
        universe: The elements to cover an odd number of times.
        subsets: The subsets to choose from. They may have other elements too.
        weights: A positive whole number for each subset. By default 1.
        even: Elements to cover an even number of times. All others may be covered any number.
        backend: `sat`, `smt`, `cpsat` or `milp`.
        seed: The solver's seed.
    """
    parity = dict.fromkeys(universe, True) | dict.fromkeys(even, False)
    number = {element: index for index, element in enumerate(parity)}
    members = [sorted({number[e] for e in subset if e in number}) for subset in subsets]
    prices = [1] * len(members) if weights is None else list(weights)
    if len(prices) != len(members) or any(price < 1 or price != int(price) for price in prices):
        raise InputError("the weights do not fit", "Give one positive whole number for each subset")
    cover = Cover(dict(enumerate(parity.values())), members, [int(price) for price in prices])

    def judge(chosen: tuple[int, ...], keep_alive: object) -> int:
        times = Counter(element for index in chosen for element in members[index])
        if any(times[element] % 2 != is_odd for element, is_odd in cover.is_odd.items()):
            raise CheckError("internal error: a solver's cover has the wrong parity")
        return sum(cover.weights[index] for index in chosen)

    settings = Settings(backend, solver, timeout=timeout, jobs=jobs, seed=seed)
    tracker = Tracker(judge, timeout)
    with tracker.until_stopped(), Crew(require_backend(backend), settings, tracker) as crew:
        if (first := _any_cover(cover)) is None:
            odd = sum(parity.values())
            tracker.prove_impossible(
                f"No choice of the subsets has these parities (subsets: {len(members):,}, "
                f"odd elements: {odd:,}, even elements: {len(parity) - odd:,})."
            )
        else:
            tracker.offer(first)
            crew.introduce()
            climb(_ladder(cover), crew, tracker)
    fields = tracker.outcome()
    kept = {name: fields[name] for name in ("status", "cost", "lower_bound", "seconds", "stopped")}
    result = CoverResult(chosen=tracker.best, reason=tracker.impossible, **kept)
    return unless_interrupted(result)


def _any_cover(cover: Cover) -> tuple[int, ...] | None:
    """Gaussian elimination, lightest subsets first. It finds a cover if there is one."""
    count, span = len(cover.subsets), Span()
    for index in sorted(range(count), key=cover.weights.__getitem__):
        vector = sum(1 << element for element in cover.subsets[index]) << count | 1 << index
        if span.reduced(vector) >> count:
            span.add(vector)
    rest = span.reduced(sum(odd << element for element, odd in cover.is_odd.items()) << count)
    return None if rest >> count else tuple(set_bits(rest))


def _ladder(cover: Cover) -> Ladder:
    """The budget grows by the lightest weight at a time, and by more once it is large."""
    lightest = min(cover.weights, default=1)

    def floor(step: int) -> int:
        return lightest * max(step, int(1.2**step)) if step else 0

    def question(step: int, budget: int | None) -> Build:
        most = floor(step + 1) - 1
        return partial(CoverEncoding, cover, most if budget is None else min(most, budget))

    return Ladder("steps", floor, question)
