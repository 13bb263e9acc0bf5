"""The checkpoint file: a proof's progress as JSON, with a digest of its content."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from revexact.base.arguments import text, whole
from revexact.base.errors import InputError, excerpt
from revexact.base.version import __version__
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.network import Network
from revexact.core.problem import Placement, Problem
from revexact.core.xag import XagProblem
from revexact.formats.own.problem_json import MALFORMED, Json, network_from, network_json

FORMAT, VERSION = "revexact checkpoint", 1
MOST_BYTES = 2**26
_REMEDY = "Name another file, or delete this one to start afresh"


class Cases(NamedTuple):
    done: int  # how many were solved, before siblings were merged
    refuted: list[tuple[int, ...]]


@dataclass
class Saved:
    lower_bound: int = 0  # in the cost's whole units
    solution: Circuit | Network | None = None
    found_by: str | None = None
    next_size: dict[str, int] = field(default_factory=dict)  # by ladder; all below are settled
    questions: dict[str, Cases] = field(default_factory=dict)  # by fingerprint


def identity(problem: Problem | XagProblem, max_gates: int | None) -> Json:
    """All that the bounds depend on, and a few words for people. Labels are no part of it."""
    if isinstance(problem, XagProblem):
        spec = problem.spec
        columns = [f"{column:x}" for column in spec.values + spec.cares]
        words = f"the fewest ANDs of {problem.inputs} inputs and {problem.outputs} outputs"
        posed: Json = {"xag": [spec.rows, columns]}
        if problem.max_depth is not None:
            posed["max_depth"] = problem.max_depth
            words += f", at an AND depth of at most {problem.max_depth}"
        return {"sha256": _digest(posed), "description": words}
    library, embedding, table = problem.library, problem.embedding, problem.table
    rules = {each.name: getattr(library, each.name) for each in fields(library)}
    content = {
        "table": [table.rows, *([f"{column:x}" for column in side] for side in table[1:])],
        "lines": [[port.line for port in side] for side in (embedding.inputs, embedding.outputs)],
        "constants": [embedding.constants, problem.free_constants],
        "restored": [problem.borrowed, problem.ancillas],
        "permute_outputs": problem.permute_outputs,
        "library": {name: rule for name, rule in rules.items() if rule and name != "name"},
        "prices": [problem.cost.price(gate, problem.lines) for gate in library.shapes()],
        "cost": problem.cost.fingerprint,
        "max_gates": max_gates,
    }
    limit = "" if max_gates is None else f", at most {max_gates} gates"
    words = f"{problem.lines} lines, library {library}, cost {problem.cost.name}{limit}"
    return {"sha256": _digest(content), "description": words}


def write(saved: Saved, problem: Problem | XagProblem, named: Json) -> str:
    data = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"revexact {__version__}",
        "problem": named,
        "lower_bound": saved.lower_bound,
        **_solution_json(saved, problem),
        "next_size": saved.next_size,
        "questions": {key: cases._asdict() for key, cases in saved.questions.items()},
    }
    data["sha256"] = _digest(data)
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _solution_json(saved: Saved, problem: Problem | XagProblem) -> Json:
    found, fields = saved.solution, Json(found_by=saved.found_by)
    if isinstance(found, Network):
        return {"upper_bound": found.and_count, "network": fields | network_json(found)}
    if found is None or isinstance(problem, XagProblem):
        return {"upper_bound": None, "circuit": None}
    fields["output_lines"] = [port.line for port in found.embedding.outputs]
    fields["constants"] = found.embedding.constants
    fields["gates"] = [[g.kind, g.targets, g.controls, g.negative] for g in found.gates]
    return {"upper_bound": problem.cost.total(found.gates, problem.lines), "circuit": fields}


def read(content: bytes, problem: Problem | XagProblem, named: Json) -> Saved:
    try:
        data = json.loads(content)
        if data["format"] != FORMAT:
            raise ValueError
        version = whole("the version", data["version"], 1)
    except MALFORMED:
        raise damaged() from None
    if version > VERSION:
        raise InputError(f"unknown checkpoint version {excerpt(version)}", "Upgrade revexact")
    try:
        if data.pop("sha256") != _digest(data):
            raise ValueError
        if data["problem"]["sha256"] == named["sha256"]:
            return _saved(data, problem)
        other = excerpt(data["problem"]["description"], 120)
    except MALFORMED:
        raise damaged() from None
    raise InputError(f"this checkpoint is for another problem, with {other}", _REMEDY)


def damaged() -> InputError:
    return InputError("this is no checkpoint, or a damaged one", _REMEDY)


def _saved(data: Json, problem: Problem | XagProblem) -> Saved:
    saved = Saved(whole("the lower bound", data["lower_bound"], 0))
    if (found := data.get("network") or data["circuit"]) is not None:
        if isinstance(problem, XagProblem):
            labels = {"inputs": problem.spec.inputs, "outputs": problem.spec.outputs}
            saved.solution = network_from(found | labels)
        else:
            placement = Placement(tuple(found["output_lines"]), tuple(found["constants"]))
            saved.solution = problem.circuit((Gate(*gate) for gate in found["gates"]), placement)
        saved.found_by = found["found_by"] and text("an engine", found["found_by"])
    saved.next_size = {name: whole("a size", size, 0) for name, size in data["next_size"].items()}
    for fingerprint, cases in data["questions"].items():
        refuted = [tuple(whole("a case", child, 0) for child in case) for case in cases["refuted"]]
        saved.questions[fingerprint] = Cases(whole("a count", cases["done"], 0), refuted)
    return saved


def _digest(data: Mapping[str, object]) -> str:
    canonical = json.dumps(data, sort_keys=True, separators=(",", ":"), default=sorted)
    return hashlib.sha256(canonical.encode()).hexdigest()
