"""Turn a spec and the user's options into a Problem."""

from __future__ import annotations

from revexact.core.circuit import Circuit
from revexact.core.costs import GATE_COUNT
from revexact.core.embed import embed
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.simulation import tabulate
from revexact.core.spec import Matrix
from revexact.formats.files import Source, load, naming_source


def problem(
    spec: Source,
    *,
    library: str | None = None,
    negative_controls: bool = False,
    lines: int | None = None,
    constants: str | None = None,
    permute_outputs: bool = False,
) -> Problem:
    """Embed a spec and fix its gate library and cost. The options are those of `solve`."""
    loaded = load(spec)
    with naming_source(spec):
        function = tabulate(loaded) if isinstance(loaded, Circuit) else loaded
        embedding, outputs_are_free, free_constants = embed(function, lines, constants)
    name = library or ("cnot" if isinstance(loaded, Matrix) else "mct")
    gates = Library.named(name, embedding.lines, negative_controls)
    return Problem(
        function, embedding, gates, GATE_COUNT, permute_outputs or outputs_are_free, free_constants
    )
