"""Encoders for research code: `encode` builds a model, and `solve_model` decides any model."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from functools import partial
from pathlib import Path
from typing import Unpack

from revexact.backends.base import Answer, Verdict
from revexact.backends.registry import require_backend
from revexact.base.errors import CheckError, InputError
from revexact.base.explanations import explained
from revexact.commands import posing
from revexact.commands.esop import esop_problem
from revexact.commands.xag import xag_problem
from revexact.core.esop import Esop
from revexact.core.network import Network
from revexact.encoders import xag
from revexact.encoders.bounded_esop import BoundedEsopEncoding
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.registry import ENCODINGS, chosen_encoding, suitable_encodings
from revexact.encoders.xor_cover import EsopCoverEncoding
from revexact.formats.sources import Reading, Source
from revexact.formats.text import PathLike, write_text
from revexact.formats.writers import check_output
from revexact.model.constraints import true_variables
from revexact.model.encoding import Encoding
from revexact.model.export import WRITERS, model_text
from revexact.model.model import Model
from revexact.proving import esop_exact
from revexact.proving.crew import Crew
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


@explained
def encode(
    spec: Source,
    gates: int,
    output: PathLike | None = None,
    *,
    encoding: str | None = None,
    exact: bool = False,
    max_cost: float | None = None,
    breaks: Collection[str] = (),
    **options: Unpack[posing.ProblemOptions],
) -> NetworkEncoding:
    """The model of all circuits for a function with at most so many gates.

    Arguments:
        gates: The most gates. The encodings `affine` and `blocks` count only those that are not
            free.
        output: Also write the model there, as .cnf, .smt2, .lp or .opb.
        exact: Whether a circuit has to have exactly that many.
        max_cost: Admit only circuits of at most this cost.
        breaks: The symmetry breaks to add, of `cancel`, `unread`, `commute`, `relabel` and
            `reverse`. They may remove the only circuits that meet constraints of your own.
    """
    extension = None if output is None else check_output(output, tuple(WRITERS))
    problem = posing.problem(spec, **options)
    if extension == ".smt2" and "words" in suitable_encodings(problem, gates):
        encoding = encoding or "words"
    if max_cost is not None and not math.isfinite(max_cost):
        raise InputError(f"--max-cost cannot be {max_cost}", "Give a number")
    budget = (
        None if max_cost is None else math.floor(round(max_cost * problem.cost.units_per_one, 6))
    )
    most = None if encoding in ("affine", "blocks") else gates
    encoder = ENCODINGS[chosen_encoding(problem, encoding, most)]
    built = encoder(problem, gates, exact=exact, budget=budget, breaks=breaks)
    if output is not None:
        save_model(built.model, output)
    return built


@explained
def encode_esop(
    spec: Source,
    cubes: int,
    output: PathLike | None = None,
    *,
    encoding: str | None = None,
    cost: str = "cubes",
    max_cost: int | None = None,
    **reading: Unpack[Reading],
) -> Encoding[Esop]:
    """The model of the ESOPs for a function with at most so many cubes.

    Arguments:
        cubes: The most cubes.
        output: Also write the model there, as .cnf, .smt2, .lp or .opb.
        encoding: `bounded` (the default) or `cover`.
        cost: What `max_cost` counts: `cubes`, `literals` or `quantum`.
        max_cost: Admit only ESOPs of at most this cost.
    """
    problem = esop_problem(spec, cost, **reading)
    is_cover = esop_exact.chosen_encoding(problem, encoding) == "cover"
    built = (EsopCoverEncoding if is_cover else BoundedEsopEncoding)(problem, cubes, max_cost)
    if output is not None:
        save_model(built.model, output)
    return built


@explained
def encode_xag(
    spec: Source,
    ands: int,
    output: PathLike | None = None,
    *,
    encoding: str | None = None,
    max_depth: int | None = None,
    **reading: Unpack[Reading],
) -> Encoding[Network]:
    """The model of the XOR-AND graphs for a function with at most so many ANDs.

    Arguments:
        ands: The most ANDs.
        output: Also write the model there, as .cnf, .smt2, .lp or .opb.
        encoding: `planes` (the default), or `plain`, which has no symmetry breaks and so suits
            constraints of your own.
        max_depth: The most ANDs on any path.
    """
    is_plain = xag.chosen_encoding(encoding) == "plain"
    encoder = xag.PlainXagEncoding if is_plain else xag.PlaneEncoding
    built = encoder(xag_problem(spec, max_depth, **reading), ands)
    if output is not None:
        save_model(built.model, output)
    return built


def save_model(model: Model, path: PathLike) -> None:
    """Write a model to a file, atomically.

    Arguments:
        model: An encoding's `model`, or any other `Model`.
        path: The file, whose extension is .cnf, .smt2, .lp or .opb.
    """
    check_output(path, tuple(WRITERS))
    write_text(path, model_text(model, Path(path).suffix.lower()))


class _Bare(Encoding[frozenset[int]]):
    def __init__(self, model: Model) -> None:
        self.model = model

    def decode(self, assignment: Iterable[int]) -> frozenset[int]:
        return true_variables(assignment)


@explained
def solve_model(
    model: Model,
    backend: str = "sat",
    *,
    solver: str | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Answer:
    """Decide a model. Its objective is minimised only where the answer says `optimal`.

    Arguments:
        model: An encoding's `model`, or any other `Model`.
        backend: `sat`, `smt`, `cpsat`, `milp`, or a backend of your own.
        timeout: Stop after so many seconds, with the verdict `unknown`.
        seed: The solver's seed.
    """

    def judge(true: frozenset[int], keep_alive: object) -> int:
        if not model.is_satisfied_by(true):
            raise CheckError("the solver's assignment breaks a constraint of the model")
        found.append(true)
        return 0

    found: list[frozenset[int]] = []
    settings = Settings(backend, solver, timeout=timeout, jobs=jobs, seed=seed)
    tracker, decision = Tracker(judge, timeout), None
    with tracker.until_stopped(), Crew(require_backend(backend), settings, tracker) as crew:
        crew.introduce()
        decision = crew.decide(0, partial(_Bare, model), tracker.offer)
    if tracker.stopped == "interrupt":
        raise KeyboardInterrupt
    if not found:
        return Answer(Verdict.UNSATISFIABLE if decision else Verdict.UNKNOWN)
    literals = [v if v in found[-1] else -v for v in range(1, model.variables + 1)]
    return Answer(Verdict.SATISFIABLE, literals, bool(decision and decision.is_optimal))
