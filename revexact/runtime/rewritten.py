"""What `map` and `optimize` return."""

from __future__ import annotations

from dataclasses import dataclass, field

from revexact.core.circuit import Circuit
from revexact.core.clifford_t import CliffordT
from revexact.runtime.result import Stage, TacticReport


@dataclass(frozen=True, kw_only=True)
class Rewritten:
    """A circuit with the function of the one given, and its size after each stage."""

    circuit: Circuit = field(repr=False)
    stages: tuple[Stage, ...]
    objective: str
    cost: int | float
    cost_before: int | float
    swaps: int = 0  # inserted to bring lines side by side; they count among the gates
    rose: dict[str, tuple[int, int]] = field(default_factory=dict, hash=False)  # before and after
    verified: bool  # False only if the check did not finish
    method: str  # how it was checked
    seconds: float
    stopped: str | None

    @property
    def gates(self) -> int:
        return len(self.circuit.gates)

    @property
    def depth(self) -> int:
        return self.circuit.depth


@dataclass(frozen=True, kw_only=True)
class Optimized(Rewritten):
    """What `optimize` returns. These fields are those of a `Result`."""

    made_by: tuple[str, ...]
    effort: float | None
    cut_by_compiling: bool
    tactics: tuple[TacticReport, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class CliffordTResult(Rewritten):
    """Its cost is the T count."""

    circuit: CliffordT = field(repr=False)  # type: ignore[assignment]
    t_count: int
    t_depth: int
