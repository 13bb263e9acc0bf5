"""A certificate's manifest, read strictly: it has to be just what the writer would give."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from revexact.base.arguments import whole
from revexact.base.errors import CheckError, UnsupportedError, excerpt
from revexact.base.version import __version__
from revexact.core.costs import Cost
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.formats.own.problem_json import MALFORMED, Json, problem_from, problem_json

# Version 2 adds the problems of `xag`, version 3 depth, free gates and floors, and version 4 a
# limit on the AND depth, and LRAT proofs.
FORMAT, VERSION = "revexact certificate", 4
_DIGEST = re.compile(r"[0-9a-f]{64}")


class Manifest(NamedTuple):
    problem: Problem | EsopProblem | XagProblem
    cost_units: int
    encoding: str
    max_gates: int | None
    output_lines: tuple[int, ...]  # only for a circuit
    sha256: Mapping[str, str]
    written_by: str = f"revexact {__version__}"
    surcharge: int = 0  # what the non-linear gates cost, at least, beyond as many cheapest gates
    proofs: str = "drat"  # their format, and so their files' extension

    @property
    def version(self) -> int:
        """The earliest that has all that this one needs, so that earlier releases can check it."""
        if self.proofs == "lrat":
            return 4
        if isinstance(self.problem, Problem):
            return 3 if self.surcharge or not self.problem.charges_every_gate else 1
        if isinstance(self.problem, XagProblem):
            return 2 if self.problem.max_depth is None else 4
        return 1

    def as_json(self) -> Json:
        is_network = isinstance(self.problem, Problem)
        return {
            "format": FORMAT,
            "version": self.version,
            "written_by": self.written_by,
            "cost_units": self.cost_units,
            "encoding": self.encoding,
            "max_gates": self.max_gates if is_network else None,
            "output_lines": is_network and self.output_lines,
            **({"surcharge": self.surcharge} if is_network and self.version >= 3 else {}),
            **({"proofs": self.proofs} if self.version >= 4 else {}),
            "problem": problem_json(self.problem),
            "sha256": self.sha256,
        }


def write(manifest: Manifest) -> str:
    return json.dumps(manifest.as_json(), indent=1) + "\n"


def read(text: str, costs: Mapping[str, Cost]) -> Manifest:
    """Whatever writing the manifest again would change is a key, type or value too many."""
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
        version = whole("the version", data["version"], 1)
        if version <= VERSION:
            manifest = _from_json(data, costs)
            if place := next(_differences(data, json.loads(write(manifest)), ""), None):
                raise ValueError(f"{excerpt(place, 80)} is unknown, mistyped or contradictory")
            return manifest
    except MALFORMED as error:
        cause = f"{error} is missing" if type(error) is KeyError else getattr(error, "cause", error)
        raise CheckError(f"the manifest is malformed: {cause}") from None
    raise UnsupportedError(f"unknown certificate version {excerpt(version)}", "Upgrade revexact")


def _from_json(data: Json, costs: Mapping[str, Cost]) -> Manifest:
    if not all(_DIGEST.fullmatch(digest) for digest in data["sha256"].values()):
        raise ValueError("a hash is no SHA-256")
    return Manifest(
        problem_from(data["problem"], costs),
        whole("cost_units", data["cost_units"], 0),
        str(data["encoding"]),
        None if data["max_gates"] is None else whole("max_gates", data["max_gates"], 0),
        tuple(whole("an output line", line, 0) for line in data["output_lines"] or ()),
        data["sha256"],
        str(data["written_by"]),
        whole("the surcharge", data.get("surcharge", 0), 0),
        "lrat" if data.get("proofs") == "lrat" else "drat",
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key stands twice")
    return fields


def _differences(given: Any, expected: Any, place: str) -> Iterator[str]:
    if isinstance(given, dict) and isinstance(expected, dict):
        for key in {**given, **expected}:
            yield from _differences(given.get(key, ...), expected.get(key, ...), f"{place}.{key}")
    elif ... in (given, expected) or json.dumps(given) != json.dumps(expected):
        yield place[1:]
