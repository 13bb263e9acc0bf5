"""`--cross-check`: run the other engines, and compare what each has proven and built."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from revexact.backends.registry import BUILT_IN, plugins
from revexact.core.errors import CheckError, InputError, SolverError
from revexact.core.problem import Problem
from revexact.core.result import Result, Status, Witness
from revexact.core.settings import Settings
from revexact.synthesis.constructions import CONSTRUCTIONS
from revexact.synthesis.engines import SEARCHES

_SECONDS_AN_ENGINE = 10.0


def cross_checked(
    first: Result, problem: Problem, settings: Settings, run: Callable[[Settings], Result]
) -> Result:
    """The result with a row for each engine. After a disagreement it claims no proof."""
    witnesses = [_witness(first)]
    stopped = first.stopped
    for name in [*SEARCHES, *BUILT_IN, *plugins(), *CONSTRUCTIONS]:
        if name == first.backend:
            continue
        if (
            reason := "interrupted"
            if stopped == "interrupt"
            else _out_of_reach(name, problem, first)
        ):
            witnesses.append(Witness(name, "skipped", note=reason))
            continue
        timeout = _SECONDS_AN_ENGINE if settings.timeout is None else settings.timeout
        try:
            result = run(
                replace(
                    settings,
                    backend=name,
                    solver=None,
                    encoding=None,
                    all=False,
                    proof=None,
                    timeout=timeout,
                )
            )
        except InputError as error:
            witnesses.append(Witness(name, "skipped", note=error.cause))
        except (CheckError, SolverError) as error:
            witnesses.append(Witness(name, "failed", note=str(error)))
        else:
            witnesses.append(_witness(result))
            stopped = "interrupt" if result.stopped == "interrupt" else stopped
    checked = replace(first, cross_check=tuple(witnesses), stopped=stopped)
    if not (conflict := next(_conflicts(witnesses), None)):
        return checked
    status = Status.FEASIBLE if first.circuit else Status.UNKNOWN
    return replace(checked, status=status, lower_bound=0, reason=None, disagreement=conflict)


def _witness(result: Result) -> Witness:
    note = f"stopped: {result.stopped}" if result.stopped else ""
    return Witness(
        result.backend, result.status, result.cost, result.lower_bound, result.seconds, note
    )


def _out_of_reach(name: str, problem: Problem, first: Result) -> str | None:
    """Why an engine that takes the problem would only use up its time."""
    most_gates = {"pidd": 4, "milp": 5}.get(name)
    if most_gates and problem.lines > 3 and (first.gates or 0) > most_gates:
        return f"too slow beyond three lines and {most_gates} gates"
    return None


def _conflicts(witnesses: Sequence[Witness]) -> Iterator[str]:
    for prover in witnesses:
        if prover.status == "failed":
            yield f"{prover.engine} failed: {prover.note}"
        for builder in witnesses:
            if builder.cost is None or prover.lower_bound is None:
                continue
            built = f"{builder.engine} built a circuit of cost {builder.cost}"
            if prover.status == Status.INFEASIBLE:
                yield f"{prover.engine} calls the problem infeasible, but {built}"
            elif prover.lower_bound > builder.cost:
                yield f"{prover.engine} claims a lower bound of {prover.lower_bound}, but {built}"
