"""Certificates of minimality that can be checked without trusting any solver.

A certificate holds the problem, the solution, and for each size that could be cheaper a formula
with its DRAT refutation. The check rebuilds the formulas from the problem, so it trusts the encoder
and its symmetry breaks, but nothing in the folder.

Stored certificates have to keep verifying. So a change to the clauses of any encoding needs a new
VERSION, with the old clauses kept for the old one; a test holds a certificate of each version.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from revexact.backends import drat
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.errors import CheckError, InputError, UnsupportedError, excerpt
from revexact.core.esop import Esop, EsopProblem
from revexact.core.problem import Placement, Problem
from revexact.core.result import unless_interrupted
from revexact.core.settings import Settings, check_timeout
from revexact.core.tracker import Clock, Observer, Tracker
from revexact.core.version import __version__
from revexact.formats import esop, real
from revexact.formats.problem_json import problem_from, problem_json
from revexact.formats.text import PathLike, naming, read_text
from revexact.model.export import model_text
from revexact.synthesis.deepening import network_ladder
from revexact.synthesis.esop_exact import esop_ladder
from revexact.synthesis.ladder import Build
from revexact.synthesis.posing import COSTS
from revexact.synthesis.worker import call
from revexact.synthesis.worker_main import Send

VERSION = 1
_FORMAT, _MANIFEST = "revexact certificate", "manifest.json"
_OWN_FILES = ("size-*.cnf", "size-*.drat", "circuit.real", "esop.pla")
_Problem = Problem | EsopProblem


@dataclass(frozen=True)
class ProofCheck:
    """`valid` is None if the check did not finish."""

    valid: bool | None
    reason: str | None  # why the certificate was rejected
    cost: int | float | None  # the minimum that it proves
    max_gates: int | None  # set if that minimum covers only circuits up to this length
    proofs: int
    seconds: float
    stopped: str | None

    def __bool__(self) -> bool:
        return self.valid is True


def check_proof_options(backend: str, settings: Settings) -> None:
    """Refuse now what would keep a certificate from being written after the run."""
    if backend != "sat" or settings.encoding == "words":
        raise UnsupportedError(f"{backend} writes no DRAT proofs", "Use --proof with --backend sat")
    drat.proving_solver(settings.solver)
    folder = Path(settings.proof or "")
    with naming(folder):
        nearest = next(
            path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path)
        )
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError("no folder can be written there", "Name another folder")
        manifest = folder / _MANIFEST
        is_ours = manifest.is_file() and _FORMAT.encode() in manifest.read_bytes()[:200]
        if not is_ours and any(any(folder.glob(name)) for name in (_MANIFEST, *_OWN_FILES)):
            raise InputError(
                "a certificate would replace other files there", "Name an empty folder"
            )


def write_certificate(problem: _Problem, settings: Settings, tracker: Tracker[Any]) -> None:
    """Prove the tracker's minimum again, with proofs. The folder changes only once all are done."""
    if tracker.best is None or settings.proof is None:
        return
    folder, solution, encoding = Path(settings.proof), tracker.best, tracker.facts["encoding"]
    manifest = {
        "format": _FORMAT,
        "version": VERSION,
        "written_by": f"revexact {__version__}",
        "cost_units": tracker.upper_bound,
        "encoding": encoding,
        "max_gates": settings.max_gates,
        "output_lines": isinstance(solution, Circuit)
        and [p.line for p in solution.embedding.outputs],
        "problem": problem_json(problem),
    }
    solver = drat.proving_solver(settings.solver)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=folder) as name:
            staging = Path(name).absolute()
            text = esop.write(solution) if isinstance(solution, Esop) else real.write(solution)
            (staging / _solution_file(problem)).write_text(text, encoding="utf-8")
            for stem, build in _questions(problem, manifest):
                tracker.announce(f"writing the proof {stem}")
                call(_prove, build, staging / stem, solver, clock=tracker)
            manifest["sha256"] = {path.name: _digest(path) for path in sorted(staging.iterdir())}
            (staging / _MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")
            stale = {path for pattern in _OWN_FILES for path in folder.glob(pattern)}
            for path in sorted(staging.iterdir(), key=lambda path: path.name == _MANIFEST):
                stale.discard(path.replace(folder / path.name))
        for path in stale:
            path.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write it: {error.strerror}", "Check the free space", str(folder)
        ) from None
    tracker.facts["proof"] = str(folder)


def _solution_file(problem: _Problem) -> str:
    return "esop.pla" if isinstance(problem, EsopProblem) else "circuit.real"


def _questions(problem: _Problem, manifest: dict[str, Any]) -> Iterator[tuple[str, Build]]:
    """For each size that could be cheaper than the solution, the question whether it is."""
    cost, encoding = manifest["cost_units"], manifest["encoding"]
    if isinstance(problem, EsopProblem):
        ladder = esop_ladder(problem, encoding, lazy=False)
    else:
        ladder = network_ladder(problem, encoding, manifest["max_gates"], lazy=False)
    for size in takewhile(lambda size: ladder.floor(size) < cost, count()):
        yield f"size-{size}", ladder.question(size, cost - 1)


def _prove(send: Send, build: Build, stem: Path, solver: str) -> None:
    model = build().model
    proof = drat.refutation(model.to_cnf(), solver)
    if proof is None:
        raise CheckError("internal error: a size that was refuted has a solution")
    stem.with_suffix(".cnf").write_text(model_text(model, ".cnf"))
    stem.with_suffix(".drat").write_text("\n".join(proof) + "\n")


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def verify_proof(
    folder: PathLike,
    *,
    checker: PathLike | None = None,
    timeout: float | None = None,
    progress: Observer | None = None,
) -> ProofCheck:
    """Check a certificate. `checker` is a program with drat-trim's command line."""
    check_timeout(timeout)
    root, clock = Path(folder).absolute(), Clock(timeout, progress)
    if not os.path.isfile(root / _MANIFEST):
        raise InputError(
            f"there is no {_MANIFEST}", "Name a folder that --proof wrote", str(folder)
        )
    valid, reason, cost, max_gates, proofs = None, None, None, None, 0
    with clock.until_stopped():
        try:
            problem, manifest = _checked_solution(root, clock)
            for stem, build in _questions(problem, manifest):
                clock.announce(f"checking the proof {stem}")
                call(
                    _check_refutation,
                    build,
                    root / stem,
                    checker and os.fspath(checker),
                    clock=clock,
                )
                proofs += 1
            units, max_gates = manifest["cost_units"], manifest["max_gates"]
            valid, cost = True, problem.cost.shown(units) if isinstance(problem, Problem) else units
        except CheckError as error:
            valid, reason = False, str(error).removeprefix("internal error: ")
    result = ProofCheck(valid, reason, cost, max_gates, proofs, clock.seconds, clock.stopped)
    return unless_interrupted(result)


def _checked_solution(root: Path, clock: Clock) -> tuple[_Problem, dict[str, Any]]:
    try:
        manifest = json.loads(read_text(root / _MANIFEST))
        if manifest["version"] != VERSION:
            version = excerpt(manifest["version"])
            raise UnsupportedError(
                f"unknown certificate version {version}", "Upgrade revexact", str(root)
            )
        problem = problem_from(manifest["problem"], COSTS)
        for name, digest in manifest["sha256"].items():
            if (
                Path(name).name != name
                or not (root / name).is_file()
                or _digest(root / name) != digest
            ):
                raise CheckError(f"{excerpt(name)} is missing or was changed")
        text = read_text(root / _solution_file(problem))
        if isinstance(problem, EsopProblem):
            cost = problem.checked_cost(problem.esop(esop.cubes_in(text)))
        else:
            cost = _circuit_cost(real.read(text), problem, manifest, clock)
        if cost != manifest["cost_units"]:
            raise CheckError("the solution does not have the cost that the manifest states")
        if not isinstance(manifest["max_gates"], int | None):
            raise TypeError("max_gates is no whole number")
        next(_questions(problem, manifest), None)
    except UnsupportedError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError, OSError) as error:
        raise CheckError(f"the certificate is malformed: {error}") from None
    return problem, manifest


def _circuit_cost(read: Circuit, problem: Problem, manifest: dict[str, Any], clock: Clock) -> int:
    placement = Placement(tuple(manifest["output_lines"]), read.embedding.constants)
    circuit = problem.circuit(read.gates, placement)
    if real.write(circuit) != real.write(read):
        raise CheckError("the circuit's header does not match the problem")
    check(circuit, problem, clock.keep_alive)
    if manifest["max_gates"] is not None and len(circuit.gates) > manifest["max_gates"]:
        raise CheckError("the circuit has more gates than the manifest allows")
    return problem.cost.total(circuit.gates, problem.lines)


def _check_refutation(send: Send, build: Build, stem: Path, checker: str | None) -> None:
    formula, proof = stem.with_suffix(".cnf"), stem.with_suffix(".drat")
    if not formula.is_file() or not proof.is_file():
        raise CheckError(f"the formula or the proof for {stem.name} is missing")
    if formula.read_bytes() != model_text(build().model, ".cnf").encode():
        raise CheckError(f"{formula.name} is not the formula of the manifest's problem")
    if not drat.is_refutation(formula, proof, checker):
        raise CheckError(f"{proof.name} does not refute {formula.name}")
