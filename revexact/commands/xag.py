"""`xag`: the XOR-AND graph with the fewest ANDs, or the best one found in time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

from revexact.base import limits
from revexact.base.explanations import explained
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.xag import XagProblem
from revexact.formats.functions.structure import network_of
from revexact.formats.sources import Reading, Source, as_table, load_structure, naming_source
from revexact.formats.text import PathLike
from revexact.runtime.result import XagResult
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Observer
from revexact.scheduling import running


@explained
def xag(
    spec: Source,
    *,
    max_depth: int | None = None,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    timeout: float | None = None,
    effort: float | None = None,
    explain: bool = False,
    jobs: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    proof: PathLike | None = None,
    checkpoint: PathLike | None = None,
    scheduler: str | None = None,
    progress: Observer | None = None,
    on_network: Callable[[Network], object] | None = None,
    **reading: Unpack[Reading],
) -> XagResult:
    """Find a network of ANDs, XORs and NOTs with the fewest ANDs, and never more than the source's.

    Arguments:
        max_depth: The most ANDs on any path. A deeper source may have fewer ANDs than the result.
        backend: `auto`, `chains`, `heuristic` or a solver backend.
        encoding: For a solver, `planes` (the default) or `plain`.
        effort: End the rewriting after so much counted work. Without it, `auto` takes 30, unless it
            has a `timeout`, `proof`, `checkpoint` or `scheduler`.
        on_network: Is called with each better network, perhaps from another thread.
    """
    settings = Settings(backend, solver, encoding, None, timeout, jobs, seed)
    settings = replace(
        settings,
        proof=proof,
        checkpoint=checkpoint,
        scheduler=scheduler,
        effort=effort,
        explain=explain,
    )
    problem = xag_problem(spec, max_depth, **reading)
    result = running.run_xag(problem, settings, progress, on_network)
    return running.delivered(result, problem, settings, progress, cross_check)


def xag_problem(
    spec: Source, max_depth: int | None = None, **reading: Unpack[Reading]
) -> XagProblem:
    """Its function is a table if a solver could take that."""
    loaded = load_structure(spec, **reading)
    with naming_source(spec):
        if isinstance(loaded, Circuit):
            loaded = network_of(loaded) if loaded.is_classical else as_table(loaded)
        is_narrow = len(loaded.inputs) <= limits.SYNTHESIS_INPUTS.most
        is_narrow &= len(loaded.outputs) <= limits.TABLE_OUTPUTS.most
        given = loaded if isinstance(loaded, Network) else None
        return XagProblem(loaded.tabulated() if is_narrow else loaded, given, max_depth)
