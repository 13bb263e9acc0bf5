"""Exact ESOP minimisation with a solver backend."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import count

from revexact.backends.base import Backend, SolverOptions, Verdict
from revexact.base.errors import InputError, SolverError, excerpt
from revexact.constructive.fewer_literals import shorten
from revexact.core.cofactors import Restriction, restricted, restrictions
from revexact.core.esop import EASY_BITS, Esop, EsopProblem
from revexact.core.spec import Spec
from revexact.encoders.bounded_esop import BoundedEsopEncoding
from revexact.encoders.xor_cover import EsopCoverEncoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import Build, Ladder, climb
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker
from revexact.runtime.worker import call
from revexact.runtime.worker_main import Send

ENCODINGS = ("bounded", "cover")


def chosen_encoding(problem: EsopProblem, name: str | None) -> str:
    if name not in (None, "auto", *ENCODINGS):
        raise InputError(f"unknown ESOP encoding {excerpt(name)}", "Choose bounded or cover")
    if name == "cover":
        EsopCoverEncoding.check_size(problem)
    return "cover" if name == "cover" else "bounded"


def esop_ladder(
    problem: EsopProblem,
    encoding: str,
    survivors: Mapping[Restriction, int] | None = None,
) -> Ladder:
    if encoding == "cover":  # its sizes are costs
        cover = partial(EsopCoverEncoding, problem, None)
        return Ladder(problem.cost, float, lambda size, budget: partial(cover, size))

    def question(size: int, budget: int | None) -> Build:
        bound = None if problem.cost == "cubes" else budget
        return partial(
            BoundedEsopEncoding, problem, size, bound, exact=True, lazy=True, survivors=survivors
        )

    return Ladder("cubes", problem.cost_floor, question)


def minimise(
    backend: type[Backend], problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]
) -> None:
    encoding = tracker.facts["encoding"] = chosen_encoding(problem, settings.encoding)
    start = tracker.best
    with Crew(backend, settings, tracker) as crew:
        crew.introduce()
        survivors = None
        if encoding == "bounded" and (parts := dict(_easy_parts(problem))):
            tracker.announce("bounds from the function's parts")
            if settings.is_automatic:
                from revexact.search.esops.table import minimal_cubes

                survivors = {
                    key: len(minimal_cubes(EsopProblem(part))) for key, part in parts.items()
                }
            else:
                options = SolverOptions(settings.solver, settings.seed)
                survivors = call(_minima, parts, backend, options, clock=tracker)
        first = tracker.lower_bound if problem.cost == "cubes" else 0
        climb(esop_ladder(problem, encoding, survivors), crew, tracker, first)
    if problem.cost == "cubes" and problem.bits <= EASY_BITS:
        from revexact.search.esops.table import minimal_cubes

        # The count is the solver's own, even where a cross-check should find it wrong.
        if len(cubes := minimal_cubes(problem)) == tracker.upper_bound:
            tracker.offer(problem.esop(cubes), tracker.found_by)
    elif tracker.best is not start:
        shorten(problem, tracker, settings.seed)


def _easy_parts(problem: EsopProblem) -> Iterator[tuple[Restriction, Spec]]:
    """The parts, one or two inputs down, that are easy when the whole function is not."""
    for depth in (2, 1) if problem.bits > EASY_BITS else ():
        if problem.bits >> depth <= EASY_BITS and depth < problem.inputs:
            for restriction in restrictions(problem.inputs, depth):
                yield restriction, restricted(problem.spec, restriction)


def _minima(
    send: Send, parts: Mapping[Restriction, Spec], backend: type[Backend], options: SolverOptions
) -> dict[Restriction, int]:
    """Each part's fewest cubes, by the same solver. This runs in a worker."""

    @cache
    def fewest(part: Spec) -> int:
        for size in count():
            model = BoundedEsopEncoding(EsopProblem(part), size, exact=True).model
            verdict = backend(model, options).solve(()).verdict
            if verdict is Verdict.UNKNOWN:
                raise SolverError("the solver stopped without an answer. Try another --solver.")
            if verdict is Verdict.SATISFIABLE:
                break
        return size

    return {restriction: fewest(part) for restriction, part in parts.items()}
