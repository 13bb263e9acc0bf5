"""`--cross-check`: run the other engines, and compare what each has proven and built."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from revexact.base.errors import CheckError, InputError, SolverError
from revexact.runtime.result import Certificate, Result, Status, Witness
from revexact.runtime.settings import Settings

Checked = TypeVar("Checked", bound=Result)
_PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


class Witnessing(NamedTuple):
    objection: str | None  # the reason to skip an engine
    seconds: float  # its time if there is no --timeout
    proves: bool


def cross_checked(
    first: Checked,
    settings: Settings,
    run: Callable[[Settings], Result],
    engines: Iterable[str],
    witnessing: Callable[[str], Witnessing],
) -> Checked:
    """The result with a row for each engine. After a disagreement it claims no proof."""
    witnesses, stopped = [_witness(first)], first.stopped
    for name in engines:
        if name == first.backend:
            continue
        try:
            objection, seconds, proves = witnessing(name)
            if reason := "interrupted" if stopped == "interrupt" else objection:
                raise InputError(reason)
            if settings.timeout is not None:
                # Once the answer is proven, one that proves nothing would only wait for the limit.
                is_spare = not proves and any(each.status in _PROVEN for each in witnesses)
                seconds = min(seconds, settings.timeout) if is_spare else settings.timeout
            alone = Settings(
                name,
                max_gates=settings.max_gates,
                timeout=seconds,
                jobs=settings.jobs,
                seed=settings.seed,
                memory=settings.memory,
                upper_bound="construction",  # so that each finds a circuit of its own
            )
            result = run(alone)
        except InputError as error:
            witnesses.append(Witness(name, "skipped", note=error.cause))
        except (CheckError, SolverError) as error:
            witnesses.append(Witness(name, "failed", note=str(error)))
        else:
            witnesses.append(_witness(result))
            stopped = "interrupt" if result.stopped == "interrupt" else stopped
    checked = replace(first, cross_check=tuple(witnesses), stopped=stopped)
    if not (conflict := next(conflicts(witnesses), None)):
        return checked
    status = Status.UNKNOWN if first.cost is None else Status.FEASIBLE
    unproven = replace(checked, status=status, lower_bound=0, certificate=Certificate.NONE)
    return replace(unproven, reason=None, disagreement=conflict)


def _witness(result: Result) -> Witness:
    note = f"stopped: {result.stopped}" if result.stopped else ""
    return Witness(
        result.backend, result.status, result.cost, result.lower_bound, result.seconds, note
    )


def conflicts(witnesses: Sequence[Witness]) -> Iterator[str]:
    for prover in witnesses:
        if prover.status == "failed":
            yield f"{prover.engine} failed: {prover.note}"
        for builder in witnesses:
            if builder.cost is None or prover.lower_bound is None:
                continue
            built = f"{builder.engine} has a solution of cost {builder.cost}"
            if prover.status == Status.INFEASIBLE:
                yield f"{prover.engine} calls the problem infeasible, but {built}"
            elif prover.lower_bound > builder.cost:
                yield f"{prover.engine} claims a lower bound of {prover.lower_bound}, but {built}"
