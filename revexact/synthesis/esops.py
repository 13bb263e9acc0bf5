"""`esop`: the exclusive sum of products of least cost, or the best one found in time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Unpack

from revexact.backends.registry import BUILT_IN, plugins, require_backend
from revexact.core.arguments import text
from revexact.core.checker import computes
from revexact.core.circuit import Circuit
from revexact.core.errors import CheckError, UnsupportedError
from revexact.core.esop import EASY_BITS, PROVABLE_BITS, Esop, EsopProblem, EsopResult
from revexact.core.limits import ESOP_INPUTS
from revexact.core.settings import Settings
from revexact.core.tracker import Observer, Tracker
from revexact.formats.sources import Reading, Source, as_table, load, naming_source
from revexact.formats.text import PathLike
from revexact.synthesis import certificates, solving
from revexact.synthesis.cross_check import cross_checked
from revexact.synthesis.esop_exact import chosen_encoding, minimise
from revexact.synthesis.esop_heuristic import improve, offer_canonical_forms

_DEFAULT_SECONDS = 30.0  # for `auto` on a function too large to count on a proof


def esop(
    spec: Source,
    *,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    cost: str = "cubes",
    not_gates: bool = False,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    proof: PathLike | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> EsopResult:
    """A minimal ESOP by `cubes`, `literals` or `quantum` cost, and its Toffoli cascade.

    The backends are `auto`, `table`, `heuristic` and the solver backends. Without a `timeout`,
    `auto` gives a truth table of more than 64 bits 30 seconds.
    """
    problem = esop_problem(spec, cost, **reading)
    settings = Settings(backend, solver, encoding, None, timeout, jobs, seed, proof=proof)
    if timeout is None and backend == "auto" and problem.bits > PROVABLE_BITS:
        settings = replace(settings, timeout=_DEFAULT_SECONDS)

    result = run(problem, settings, progress, not_gates)
    if cross_check:
        engines = dict.fromkeys(["table", *BUILT_IN, *plugins(), "heuristic"], "")
        result = cross_checked(result, settings, partial(run, problem, progress=progress), engines)
    return solving.delivered(result)


def run(
    problem: EsopProblem,
    settings: Settings,
    progress: Observer | None = None,
    not_gates: bool = False,
) -> EsopResult:
    tracker = Tracker(problem.checked_cost, settings.timeout, progress)
    tracker.facts["backend"] = settings.backend
    with tracker.until_stopped():
        _dispatch(problem, settings, tracker)
    circuit = tracker.best.cascade(not_gates) if tracker.best else None
    if circuit and not computes(circuit, problem.spec, lambda: None):
        raise CheckError("internal error: an ESOP's cascade fails simulation")
    return EsopResult(
        **solving.outcome(tracker, has_more_to_do=bool(settings.proof)),
        esop=tracker.best,
        circuit=circuit,
        lines=problem.inputs + problem.outputs,
        library="esop",
        objective=problem.cost,
    )


def esop_problem(spec: Source, cost: str = "cubes", **reading: Unpack[Reading]) -> EsopProblem:
    loaded = load(spec, **reading)
    with naming_source(spec):
        ESOP_INPUTS.check(len((loaded.embedding if isinstance(loaded, Circuit) else loaded).inputs))
        return EsopProblem(as_table(loaded), text("--cost", cost).lower())


def _dispatch(problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
    name, wants_solver = settings.backend, settings.solver or settings.encoding or settings.proof
    if name == "auto":
        name = "table" if problem.bits <= EASY_BITS and not wants_solver else "sat"
    tracker.facts["backend"] = name
    if name in ("table", "heuristic") and wants_solver:
        raise UnsupportedError(
            f"{name} takes no --solver, --encoding or --proof", "Use --backend sat"
        )
    if settings.proof is not None:
        certificates.check_proof_options(name, settings)
    if name == "table":
        from revexact.search.esop_table import minimal_cubes

        tracker.prove(tracker.offer(problem.esop(minimal_cubes(problem))) or 0)
        return
    backend = None if name == "heuristic" else require_backend(name, ["auto", "table", "heuristic"])
    use_table = settings.backend in ("auto", "heuristic")
    if backend:
        chosen_encoding(problem, settings.encoding)
    offer_canonical_forms(problem, tracker)
    if use_table:
        from revexact.search.esop_table import cubes_lower_bound

        tracker.conclude(problem.cost_floor(cubes_lower_bound(problem.spec)))
    if backend is None or problem.bits > EASY_BITS:
        with tracker.at_most(tracker.remaining * (0.85 if backend else 1)):
            improve(problem, tracker, settings.seed, use_table)
    if backend:
        minimise(backend, problem, settings, tracker)
        certificates.write_certificate(problem, settings, tracker)
