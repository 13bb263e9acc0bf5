"""`esop`: the exclusive sum of products of least cost, or the best one found in time."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from revexact.base.arguments import text
from revexact.base.explanations import explained
from revexact.base.limits import ESOP_INPUTS
from revexact.core.circuit import Circuit
from revexact.core.esop import PROVABLE_BITS, EsopProblem
from revexact.formats.sources import Reading, Source, as_table, load_function, naming_source
from revexact.formats.text import PathLike
from revexact.runtime.result import EsopResult
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Observer
from revexact.scheduling import running

_DEFAULT_EFFORT = 30.0  # for `auto` on a function too large to count on a proof


@explained
def esop(
    spec: Source,
    *,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    cost: str = "cubes",
    not_gates: bool = False,
    timeout: float | None = None,
    effort: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    proof: PathLike | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> EsopResult:
    """Find a minimal ESOP, and its cascade of Toffoli gates.

    Arguments:
        backend: `auto`, `table`, `heuristic` or a solver backend.
        encoding: For a solver, `bounded` (the default) or `cover`.
        cost: What to minimise: `cubes`, `literals` or `quantum`.
        not_gates: Whether the cascade has NOT gates in the place of negative controls.
        effort: End the rewriting after so much counted work, in units of about a second. Without
            it or a `timeout`, `auto` takes 30 for a truth table of more than 64 bits.
    """
    problem = esop_problem(spec, cost, **reading)
    settings = Settings(backend, solver, encoding, None, timeout, jobs, seed, proof=proof)
    is_open = effort is None and timeout is None and settings.is_automatic
    if is_open and problem.bits > PROVABLE_BITS:
        effort = _DEFAULT_EFFORT
    settings = replace(settings, effort=effort)
    result = running.run_esop(problem, settings, progress, not_gates)
    return running.delivered(result, problem, settings, progress, cross_check)


def esop_problem(spec: Source, cost: str = "cubes", **reading: Unpack[Reading]) -> EsopProblem:
    loaded = load_function(spec, **reading)
    with naming_source(spec):
        ESOP_INPUTS.check(len((loaded.embedding if isinstance(loaded, Circuit) else loaded).inputs))
        return EsopProblem(as_table(loaded), text("--cost", cost).lower())
