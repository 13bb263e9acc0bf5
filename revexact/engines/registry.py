"""Every engine by name: built in, registered in this process, or declared by another package."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from revexact.backends import registry as backends
from revexact.base.errors import InputError, UnsupportedError, excerpt
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.engines import bfs, constructions, esop, finders, pidd, solvers, xag
from revexact.engines.base import AnyProblem, Engine
from revexact.runtime.settings import Settings

AUTO = "auto"
ENTRY_POINT_GROUP = "revexact.engines"
BUILT_IN: tuple[Engine, ...] = (
    bfs.Bfs(),
    pidd.Pidd(),
    esop.EsopTables(),
    xag.Chains(),
    solvers.Sat(),
    solvers.Smt(),
    solvers.CpSat(),
    solvers.Milp(),
    finders.Beam(),
    finders.Networks(),
    constructions.Mmd(),
    constructions.Pmh(),
    constructions.Gauss(),
    constructions.Greedy(),
    constructions.Kms(),
    constructions.Tctn(),
    constructions.PiddHeuristic(),
    constructions.Xor(),
    esop.Heuristic(),
    finders.Rewriting(),
)
_TASKS: dict[type, str] = {EsopProblem: "find ESOPs", XagProblem: "minimise ANDs"}
registered: dict[str, Engine] = {}


def register_engine(engine: Engine | type[Engine]) -> None:
    """Make an engine known to this process by its name, replacing an earlier one of that name.

    Arguments:
        engine: A subclass of `Engine`, or an instance of one.
    """
    checked = _checked(engine, "this engine")
    if checked.name == AUTO or any(each.name == checked.name for each in BUILT_IN):
        raise InputError(f"the name {checked.name} is taken", "Give the engine another")
    registered[checked.name] = checked


def _checked(found: object, what: str) -> Engine:
    if isinstance(found, type) and issubclass(found, Engine) and not found.__abstractmethods__:
        found = found()
    if isinstance(found, Engine) and all(getattr(found, key, "") for key in ("name", "help")):
        return found
    raise InputError(f"{what} is no complete revexact.Engine", "Give it a name, help and run")


def names(kind: type = object) -> list[str]:
    """The engines that may take this kind of problem. Other packages' are not loaded to ask."""
    own = [each.name for each in _at_hand(kind)]
    return list(dict.fromkeys([*own, *backends.plugins(), *backends.plugins(ENTRY_POINT_GROUP)]))


def _at_hand(kind: type) -> Iterator[Engine]:
    for each in (*BUILT_IN, *registered.values()):
        if kind is object or issubclass(kind, each.problems):
            yield each


def named(name: str, kind: type = object) -> Engine:
    for each in _at_hand(kind):
        if each.name == name:
            return each
    if name in backends.plugins():
        backends.require_backend(name)
        return solvers.Plugged(name)
    if target := backends.plugins(ENTRY_POINT_GROUP).get(name):
        found = backends.loaded(target, f"the engine {name}")
        engine = _checked(found, f"the engine {name}")
        if kind is object or issubclass(kind, engine.problems):
            return engine
    known = ", ".join(each for each in [AUTO, *names(kind)] if each != name)
    if name in names():
        asked = _TASKS.get(kind, "synthesise circuits")
        raise UnsupportedError(f"{name} does not {asked}", f"Choose {known}")
    raise InputError(f"unknown backend {excerpt(name)}", f"Choose {known}")


def chosen(problem: AnyProblem, settings: Settings) -> Engine:
    """The engine that the settings name. `auto` is the keenest of those that take the problem."""
    if settings.backend != AUTO:
        candidates: Iterable[Engine] = [named(settings.backend, type(problem))]
    elif isinstance(problem, Problem) and problem.is_wide:
        candidates = [named(finders.Networks.name)]
    else:
        engines = (each.prepared(problem, settings) for each in _at_hand(type(problem)))
        keenness = {each: each.preference(problem, settings) for each in engines}
        candidates = sorted(filter(keenness.get, keenness), key=lambda each: -keenness[each])
    refusals = []
    for engine in candidates:
        try:
            engine.require(problem, settings)
        except UnsupportedError as refusal:
            refusals.append((engine.proves, refusal))
        else:
            return engine
    raise max(reversed(refusals), key=lambda entry: entry[0])[1]  # the most general prover's


def finder(problem: Problem) -> Engine | None:
    """The engine to run beside a prover: the last one listed that takes the problem."""
    for engine in reversed([each for each in _at_hand(type(problem)) if each.finds]):
        with suppress(UnsupportedError):
            engine.require(problem, Settings(engine.name))
            return engine
    return None


def wants_borrowed_line(problem: Problem, settings: Settings) -> bool:
    is_named = settings.backend != AUTO
    return (
        is_named
        and not problem.is_wide
        and named(settings.backend, type(problem)).wants_borrowed_line(problem)
    )


def summaries(kind: type) -> Iterator[tuple[str, str]]:
    """Each engine's name and help. One that fails to load says so."""
    own = {each.name: each for each in _at_hand(kind)}
    for name in names(kind):
        try:
            yield name, (own.get(name) or named(name)).help
        except InputError as error:
            yield name, error.cause
