"""What every engine returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Protocol, TypeVar

from revexact.base.errors import CheckError
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop
from revexact.core.network import Network
from revexact.core.problem import Oracle, Problem


class _Stoppable(Protocol):
    @property
    def stopped(self) -> str | None: ...


Outcome = TypeVar("Outcome", bound=_Stoppable)


class Status(StrEnum):
    """How far a run got: a proven minimum, a circuit, a proof that there is none, or nothing."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"  # a checked circuit, not proven minimal
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Certificate(StrEnum):
    """Whether `--proof` can certify a result."""

    WRITTEN = "written"
    LIKELY = "likely"  # a SAT solver refutes problems of this size within minutes
    UNLIKELY = "unlikely"
    NONE = "none"  # no minimum is proven, or `--proof` does not take the problem


class Step(NamedTuple):
    """The wall time spent on one size of circuit, and the size of its model."""

    size: int
    verdict: str  # found, refuted or open
    seconds: float
    encoding_seconds: float = 0.0
    variables: int = 0
    constraints: int = 0


class Stage(NamedTuple):
    name: str
    gates: int


class Advice(NamedTuple):
    """A checked circuit on a few more lines was much cheaper."""

    lines: int
    cost: int | float


class TacticReport(NamedTuple):
    """What one tactic did on one of a run's problems."""

    name: str
    problem: str
    share: float  # of the finders' effort, as planned
    effort: float
    best: int | float | None  # by that problem's cost, or in ANDs


class Witness(NamedTuple):
    """One engine's row in a cross-check. Its status may also be `skipped` or `failed`."""

    engine: str
    status: str
    cost: int | float | None = None
    lower_bound: int | float | None = None
    seconds: float | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked circuit, the proven lower bound, and what both are relative to."""

    status: Status
    cost: int | float | None
    lower_bound: int | float
    circuit: Circuit | None = field(repr=False)
    lines: int
    library: str
    objective: str  # the name of the cost
    outputs_free: bool = False  # whether the engine chose the output lines
    constants_free: bool = False
    ancillas: int = 0  # how many of the lines start and end at 0
    borrowed: int = 0
    clean_targets: bool = False  # whether an oracle's targets start at 0
    durations: Mapping[str, int | float] | None = field(default=None, hash=False)
    max_gates: int | None = None
    backend: str
    solver: str | None = None
    solver_version: str | None = None
    encoding: str | None = None
    found_by: str | None = None  # the engine that the circuit came from, or `given`
    made_by: tuple[str, ...] = ()  # the tactics that made it
    effort: float | None = None  # that gives it again; None if a prover or the clock had a part
    seconds: float
    stopped: str | None = None  # timeout, effort, memory or interrupt, if the run ended early
    cut_by_compiling: bool = False  # whether compiling took part of a time limit that mattered
    reason: str | None = None  # why it is infeasible
    steps: tuple[Step, ...] = field(default=(), repr=False)
    stages: tuple[Stage, ...] = field(default=(), repr=False)
    tactics: tuple[TacticReport, ...] = field(default=(), repr=False)
    circuits: tuple[Circuit, ...] | None = field(default=None, repr=False)  # with all=True
    cross_check: tuple[Witness, ...] = field(default=(), repr=False)
    disagreement: str | None = None
    proof: str | None = None  # the folder, once a certificate is written
    certificate: Certificate = Certificate.NONE
    advice: Advice | None = field(default=None, repr=False)

    @property
    def gates(self) -> int | None:
        """The number of the circuit's gates."""
        return None if self.circuit is None else len(self.circuit.gates)

    @property
    def toffoli_count(self) -> int | None:
        """The circuit's cost as `--cost toffoli` counts it."""
        return None if self.circuit is None else self.circuit.toffoli_count

    @property
    def depth(self) -> int | None:
        """In layers, whatever the durations. With `cost="depth"`, `cost` has the time."""
        return None if self.circuit is None else self.circuit.depth

    def _repr_svg_(self) -> str | None:
        return self.circuit._repr_svg_() if self.circuit else None


def scope_of(problem: Problem) -> dict[str, Any]:
    """The fields of a result that say what its claim is relative to."""
    cost = problem.cost
    return {
        "lines": problem.lines,
        "library": str(problem.library),
        "objective": cost.name,
        "outputs_free": problem.permute_outputs,
        "constants_free": bool(problem.free_constants),
        "ancillas": problem.ancillas,
        "borrowed": problem.borrowed,
        "clean_targets": isinstance(problem, Oracle) and problem.clean_targets,
        "durations": cost.durations,
    }


@dataclass(frozen=True, kw_only=True)
class EsopResult(Result):
    """A result whose `circuit` is the cascade of its `esop`."""

    esop: Esop | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class XagResult(Result):
    """A result with a `network` in the place of a circuit. Its cost is the number of ANDs."""

    network: Network | None = field(repr=False)
    max_depth: int | None = None  # the limit on the AND depth that its claim is relative to

    @property
    def and_depth(self) -> int | None:
        """The most ANDs on any path of the network."""
        return None if self.network is None else self.network.and_depth


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds what the run had by then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def unless_interrupted(outcome: Outcome) -> Outcome:
    """Return what a run found, or raise it inside `Interrupted` if Ctrl-C ended the run."""
    if outcome.stopped == "interrupt":
        raise Interrupted(outcome)
    return outcome


class Disagreement(CheckError):
    """A cross-check failed. `result` holds the table of engines, and claims no proof."""

    def __init__(self, result: Any) -> None:
        super().__init__(f"the engines disagree: {result.disagreement}")
        self.result = result
