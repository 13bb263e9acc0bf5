"""What a backend has to provide."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from revexact.base.arguments import flag, settle, whole
from revexact.base.errors import InputError, excerpt
from revexact.model.model import Model


class Verdict(StrEnum):
    """What a solver found out about a model."""

    SATISFIABLE = "satisfiable"
    UNSATISFIABLE = "unsatisfiable"  # only after a completed refutation
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Answer:
    """A verdict and, if it is satisfiable, the literals that a solution makes true.

    `optimal` says that no solution has a lower objective, with no gap allowed.
    """

    verdict: Verdict
    assignment: Sequence[int] = ()
    optimal: bool = False

    def __post_init__(self) -> None:
        # Drivers compare verdicts by identity, so "satisfiable" must not pass as something else.
        if self.verdict not in tuple(Verdict):
            raise InputError(f"unknown verdict {excerpt(self.verdict)}", "Use a member of Verdict")
        settle(self, verdict=Verdict(self.verdict), optimal=flag("optimal", self.optimal))


@dataclass(frozen=True)
class SolverOptions:
    """How a backend is to run. `deadline` is a moment of `time.monotonic`."""

    solver: str | None = None
    seed: int = 0
    threads: int = 1
    tuned: bool = True  # False leaves the solver's own defaults
    deadline: float = math.inf  # on time.monotonic(); a solver that overruns it is killed

    def __post_init__(self) -> None:
        settle(self, seed=whole("seed", self.seed, 0), threads=whole("threads", self.threads, 1))
        settle(self, tuned=flag("tuned", self.tuned))


class Backend(ABC):
    """A solver loaded with one model. It runs in a child process, so it need not be interruptible.

    The model may gain constraints between calls of `solve`.
    """

    # If set, small networks get the compact encodings, and this solver unless the user names one.
    small_model_solver: ClassVar[str | None] = None

    def __init__(self, model: Model, options: SolverOptions) -> None:
        self.model, self.options = model, options
        # A backend may call this with each better solution, so that an interrupt loses none.
        self.report: Callable[[Answer], None] = lambda answer: None
        # The literals that the encoding would split on. A backend may branch on them first.
        self.branch_first: Sequence[int] = ()

    @abstractmethod
    def solve(self, assumptions: Sequence[int]) -> Answer:
        """Decide the model as it now stands, with the literals in `assumptions` true."""

    def attempt(self, assumptions: Sequence[int], conflicts: int) -> Answer | None:
        """As `solve` with these `assumptions`, or None after about so many `conflicts`.

        It is only called if `can_stop_early`.
        """
        return self.solve(assumptions)

    @classmethod
    def can_stop_early(cls, solver: str | None) -> bool:
        """Whether `attempt` works for the `solver` of this name."""
        return False

    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        """The name and version of `solver`. Raise InputError if it is not available."""
        return solver or cls.__name__, "unknown"

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        """How finely to split a hard model for this `solver`. With 0, assumptions stay empty."""
        return 0


def only_solver(name: str, asked: str | None) -> str:
    if asked is not None and asked.lower() != name:
        raise InputError(
            f"this backend runs only {name}, not {excerpt(asked)}", "Leave --solver out"
        )
    return name
