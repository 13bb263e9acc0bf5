"""Certificates of minimality that can be checked without trusting any solver.

A certificate holds the problem, the solution, and for each size that could be cheaper a formula
with its refutation. The check rebuilds the formulas from the problem, so it trusts the encoder
and its symmetry breaks, but nothing in the folder.
"""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from revexact.backends import refutations
from revexact.base.errors import (
    CheckError,
    InputError,
    SolverError,
    UnsupportedError,
    accessing,
    excerpt,
)
from revexact.base.explanations import explained
from revexact.checking import drat, lrat, outside_checkers
from revexact.checking.formulas import questions, surcharge_for
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop, EsopProblem
from revexact.core.network import Network
from revexact.core.problem import Placement, Problem
from revexact.core.xag import XagProblem
from revexact.formats.circuits import real
from revexact.formats.functions import esop
from revexact.formats.own import manifest as manifests
from revexact.formats.own.manifest import Manifest
from revexact.formats.own.problem_json import MALFORMED, network_from, network_json
from revexact.formats.own.results import certified
from revexact.formats.text import PathLike, naming, quietly, read_text
from revexact.model.export import model_text
from revexact.proving.ladder import Build
from revexact.quantum.prices import COSTS
from revexact.runtime.result import unless_interrupted
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Observer, Tracker
from revexact.runtime.worker import call
from revexact.runtime.worker_main import Send

_MANIFEST = "manifest.json"
_PROOFS = [f"{kind}-*.{end}" for kind in ("size", "floor") for end in ("cnf", "drat", "lrat")]
_OWN_FILES = (*_PROOFS, "circuit.real", "esop.pla", "network.json")
_Problem = Problem | EsopProblem | XagProblem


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
    claim: str | None = None  # what it proves, in words

    def __bool__(self) -> bool:
        return self.valid is True


def check_proof_options(problem: _Problem, settings: Settings) -> None:
    """Refuse now what would keep a certificate from being written after the run."""
    if settings.encoding == "words":
        raise UnsupportedError("the words encoding has no certificates", "Use another --encoding")
    refutations.proving_solver(settings.solver)
    folder = Path(settings.proof or "")
    with naming(folder):
        nearest = next(
            path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path)
        )
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError("no folder can be written there", "Name another folder")
        manifest = folder / _MANIFEST
        is_ours = manifest.is_file() and manifests.FORMAT.encode() in manifest.read_bytes()[:200]
        if not is_ours and any(any(folder.glob(name)) for name in (_MANIFEST, *_OWN_FILES)):
            raise InputError(
                "a certificate would replace other files there", "Name an empty folder"
            )


def write_certificate(problem: _Problem, settings: Settings, tracker: Tracker[Any]) -> None:
    """Prove the tracker's minimum again, with proofs. The folder changes only once all are done."""
    if tracker.best is None or settings.proof is None:
        return
    folder, solution, encoding = Path(settings.proof), tracker.best, tracker.facts["encoding"]
    lines = [p.line for p in solution.embedding.outputs] if isinstance(solution, Circuit) else []
    if isinstance(problem, XagProblem):
        problem = problem.as_table()
    cost = tracker.lower_bound
    manifest = Manifest(problem, cost, encoding, settings.max_gates, tuple(lines), {})
    if isinstance(problem, Problem):
        surcharge = surcharge_for(problem, cost, encoding, tracker.surcharge)
        manifest = manifest._replace(surcharge=surcharge)
    solver = refutations.proving_solver(settings.solver)
    manifest = manifest._replace(proofs=call(_best_format, solver, clock=tracker))
    with accessing(folder, "write", "Check the free space"):
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=folder) as name:
            staging = Path(name).absolute()
            (staging / _solution_file(problem)).write_text(_plain_text(solution), encoding="utf-8")
            for stem, build in questions(manifest, tracker.keep_alive):
                tracker.announce(f"writing the proof {stem}")
                call(_prove, build, staging / f"{stem}.{manifest.proofs}", solver, clock=tracker)
            digests = {path.name: _digest(path) for path in sorted(staging.iterdir())}
            (staging / _MANIFEST).write_text(manifests.write(manifest._replace(sha256=digests)))
            stale = {path for pattern in _OWN_FILES for path in folder.glob(pattern)}
            for path in sorted(staging.iterdir(), key=lambda path: path.name == _MANIFEST):
                stale.discard(path.replace(folder / path.name))
        for path in stale:
            path.unlink()
    tracker.facts["proof"] = str(folder)


def _solution_file(problem: _Problem) -> str:
    if isinstance(problem, Problem):
        return "circuit.real"
    return "esop.pla" if isinstance(problem, EsopProblem) else "network.json"


def _plain_text(solution: Circuit | Esop | Network) -> str:
    if isinstance(solution, Network):
        return json.dumps(network_json(solution)) + "\n"
    return esop.write(solution) if isinstance(solution, Esop) else real.write(solution)


def _best_format(send: Send, solver: str) -> str:
    return refutations.best_format(solver)


def _prove(send: Send, build: Build, proof: Path, solver: str) -> None:
    model, formula = build().model, proof.with_suffix(".cnf")
    if not refutations.write(model.to_cnf(), solver, proof):
        raise CheckError("internal error: a size that was refuted has a solution")
    formula.write_text(model_text(model, ".cnf"))
    if not _refutes(formula, proof, None):
        raise SolverError(
            f"unit propagation does not confirm {solver}'s proof. Try another --solver."
        )


def _refutes(formula: Path, proof: Path, checker: str | None) -> bool:
    if checker is not None:
        return outside_checkers.refutes(checker, formula, proof)
    refutes = lrat.refutes if proof.suffix == ".lrat" else drat.refutes
    with open(formula) as given, open(proof, errors="replace") as steps:
        return refutes(lrat.read_dimacs(given), steps)


def _digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@explained
def verify_proof(
    folder: PathLike,
    *,
    checker: PathLike | None = None,
    timeout: float | None = None,
    progress: Observer | None = None,
) -> ProofCheck:
    """Check a certificate of minimality.

    Arguments:
        folder: Where a run with `proof` wrote it.
        checker: cake_lpr, or a program with drat-trim's command line, to use in the place of the
            built-in checker.
        timeout: Give up after so many seconds. The result's `valid` is then None.
    """

    root, clock = Path(folder).absolute(), Clock(timeout, progress)
    if not os.path.isfile(root / _MANIFEST):
        raise InputError(
            f"there is no {_MANIFEST}", "Name a folder that --proof wrote", str(folder)
        )
    found, proofs = ProofCheck(None, None, None, None, 0, 0.0, None), 0
    with clock.until_stopped(), naming(folder):
        try:
            manifest = _checked_manifest(root, clock)
            for stem, build in questions(manifest, clock.keep_alive):
                clock.announce(f"checking the proof {stem}")
                program = checker and os.fspath(checker)
                proof = root / f"{stem}.{manifest.proofs}"
                call(_check_refutation, build, proof, program, clock=clock)
                proofs += 1
            problem, units, _, max_gates = manifest[:4]
            cost = problem.cost.shown(units) if isinstance(problem, Problem) else units
            claim = certified(problem, units, max_gates)
            found = replace(found, valid=True, cost=cost, max_gates=max_gates, claim=claim)
        except CheckError as error:
            found = replace(found, valid=False, reason=str(error).removeprefix("internal error: "))
    result = replace(found, proofs=proofs, seconds=clock.seconds, stopped=clock.stopped)
    return unless_interrupted(result)


def _checked_manifest(root: Path, clock: Clock) -> Manifest:
    """The manifest, once the files are those that it lists and the solution has its cost."""
    try:
        manifest = manifests.read(read_text(root / _MANIFEST), COSTS)
        problem, name = manifest.problem, _solution_file(manifest.problem)
        for listed, digest in manifest.sha256.items():
            path = root / listed
            if Path(listed).name != listed or not path.is_file() or _digest(path) != digest:
                raise CheckError(f"{excerpt(listed)} is missing or was changed")
        text = (root / name).read_bytes().decode()
        if isinstance(problem, EsopProblem):
            cost = _esop_cost(text, problem)
        elif isinstance(problem, XagProblem):
            cost = _network_cost(text, problem)
        else:
            cost = _circuit_cost(text, problem, manifest, clock)
        if cost != manifest.cost_units:
            raise CheckError("the solution does not have the cost that the manifest states")
        needed = [name]
        for stem, _ in questions(manifest, clock.keep_alive):
            needed += [f"{stem}.cnf", f"{stem}.{manifest.proofs}"]
            if not manifest.sha256.keys() >= set(needed[-2:]):
                raise CheckError(f"the formula or the proof for {stem} is missing")
        if odd := manifest.sha256.keys() ^ needed:
            raise CheckError(f"the manifest lists the wrong files: see {excerpt(min(odd))}")
    except (ValueError, OSError) as error:
        if type(error) is UnsupportedError:  # a later version's
            raise
        raise CheckError(
            f"the certificate is malformed: {getattr(error, 'cause', error)}"
        ) from None
    return manifest


# A solution has to stand in the one plain form that the writer gives it. So no comment, definition
# or header line can make another tool read it in another way.


def _esop_cost(text: str, problem: EsopProblem) -> int:
    found = problem.esop(esop.cubes_in(text))
    if text != esop.write(found):
        raise CheckError("esop.pla is not the plain PLA of type esop for this problem")
    return problem.checked_cost(found)


def _network_cost(text: str, problem: XagProblem) -> int:
    try:
        found = network_from(json.loads(text))
    except MALFORMED:
        found = None
    if found is None or text != _plain_text(found):
        raise CheckError("network.json is not the plain file of a network")
    return problem.checked_cost(found)


def _circuit_cost(text: str, problem: Problem, manifest: Manifest, clock: Clock) -> int:
    with quietly():
        read = real.read(text)
    circuit = problem.circuit(
        read.gates, Placement(manifest.output_lines, read.embedding.constants)
    )
    # The order of the outputs is in the manifest, so the file need not repeat it.
    by_position = replace(circuit, embedding=circuit.embedding.in_line_order())
    if text not in (real.write(circuit), real.write(by_position)):
        raise CheckError("circuit.real is not the plain circuit file for this problem")
    check(circuit, problem, clock.keep_alive)
    if manifest.max_gates is not None and len(circuit.gates) > manifest.max_gates:
        raise CheckError("the circuit has more gates than the manifest allows")
    return problem.cost.total(circuit.gates, problem.lines)


def _check_refutation(send: Send, build: Build, proof: Path, checker: str | None) -> None:
    formula = proof.with_suffix(".cnf")
    if formula.read_bytes() != model_text(build().model, ".cnf").encode():
        raise CheckError(f"{formula.name} is not the formula of the manifest's problem")
    if not _refutes(formula, proof, checker):
        judge = f", according to {checker}" if checker else ""
        raise CheckError(f"{proof.name} does not refute {formula.name}{judge}")
