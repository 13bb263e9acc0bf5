"""What the arguments mean that several public functions share, written once."""

from __future__ import annotations

from collections.abc import Callable
from textwrap import dedent
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
HEADING = "Arguments:"

READING = {
    "format": "How to read an input that could be read in two ways. By default it is guessed.",
    "bit_order": "`msb` (the default) or `lsb`: whether line 0 is the top or the bottom bit of a "
    "table's numbers.",
    "inputs": "The columns of a table that are its inputs, by name or by number from 1: `a,b` or a "
    "list. The others are outputs.",
}
PROBLEM = {
    "library": "The gates that may be used: `mct`, `mcf`, `cnot`, `full`, or letters as in `nct`. "
    "By default `mct`, or `cnot` for a matrix, or `nct` if only Toffoli gates cost anything.",
    "negative_controls": "Whether a control may fire on 0.",
    "cost": "What to minimise: `gates`, `quantum`, `toffoli`, `depth`, `toffoli-depth`, `ncv`, "
    "`ncv-v1`, or weights as a dict or a TOML file.",
    "durations": 'Each gate\'s time under `cost="depth"`, as a dict or a TOML file. By default 1.',
    "lines": "How many lines. Added ones start at 0 and end as garbage. By default the fewest.",
    "ancillas": "How many lines to add that start and end at 0.",
    "borrowed": "How many lines to add that may hold anything, and get it back.",
    "constants": "What the constant lines start with: `0`, `1`, a digit for each, or `free` to "
    "leave that to the engine.",
    "permute_outputs": "Whether the outputs may end on any lines.",
    "coupling": "Which lines may share a gate: `line`, `ring`, `grid:RxC`, the edges, or a file.",
    **READING,
}
SHARED = {
    **PROBLEM,
    "spec": "The function: a path, a bundled name, or anything else that `load` takes or returns.",
    "circuit": "A `Circuit`, a Qiskit circuit, or the path of a circuit's file.",
    "backend": "The engine's name. `auto` chooses by the problem.",
    "solver": "The solver that a solver backend runs, such as `cadical195` or `highs`.",
    "encoding": "The formulation that a solver gets. By default it is chosen by the problem.",
    "max_gates": "Look only at circuits with at most so many gates.",
    "timeout": "Stop after so many seconds, with the best result so far.",
    "effort": "End the search for good results after so much counted work, in units of about a "
    "second. The same seed and jobs then give the same result on any machine.",
    "explain": "Whether to print the plan on standard error. The result's `tactics` has the rest.",
    "memory": "The room for search tables, as megabytes or a text such as `500M`. By default `2G`.",
    "jobs": "How many cores to use. By default all, up to 8.",
    "seed": "The seed of the solver and the beam search.",
    "cross_check": "Whether to run the other engines too. Raises `Disagreement` if they differ.",
    "proof": "A folder in which to write a certificate of minimality.",
    "upper_bound": "Where a prover's first circuits come from: `best`, `construction` or `none`.",
    "checkpoint": "A file that keeps a proof's progress. A later call goes on from it.",
    "scheduler": "The address of a Dask scheduler, whose workers then do the work.",
    "progress": "Is called now and then, with the current `activity`, `lower_bound` and `best`.",
    "on_circuit": "Is called with each better circuit, perhaps from another thread.",
    "qasm": "The version of OpenQASM to write, 2 or 3.",
}
GROUPS = {"reading": READING, "options": PROBLEM}  # by the name of a `**` argument


def explained(function: Function) -> Function:
    """End the docstring with the shared arguments that it does not explain itself."""
    code, (first, _, rest) = function.__code__, (function.__doc__ or "").partition("\n")
    count = code.co_argcount + code.co_kwonlyargcount
    names = list(code.co_varnames[:count])
    for group, members in GROUPS.items():
        names += members if group in function.__annotations__ else ()
    text = f"{first}\n{dedent(rest)}".rstrip()
    text += "" if HEADING in text else f"\n\n{HEADING}"
    missing = (name for name in names if f"\n    {name}: " not in text)
    function.__doc__ = text + "".join(f"\n    {n}: {SHARED[n]}" for n in missing if n in SHARED)
    return function
