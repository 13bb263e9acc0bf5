"""`map`: a circuit as NCV, NCV-|v1> or Clifford+T gates, reduced and verified."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Unpack

from revexact.base import limits
from revexact.base.arguments import flag, whole
from revexact.base.errors import InputError, excerpt
from revexact.base.explanations import explained
from revexact.checking.clifford_t import confirm_clifford_t
from revexact.checking.equivalence import confirm
from revexact.core.circuit import Circuit
from revexact.core.embed import with_added_lines
from revexact.core.gates import Gate, Kind, expand, undone
from revexact.formats.sources import Reading, Source, load_circuit, naming_source
from revexact.quantum import clifford_t, lowering, ncv, ncv_v1
from revexact.quantum.factoring import factored
from revexact.quantum.neighbours import on_neighbours
from revexact.quantum.reduction import reduced
from revexact.runtime.result import Stage, unless_interrupted
from revexact.runtime.rewritten import CliffordTResult, Rewritten
from revexact.runtime.tracker import Clock, KeepAlive, Observer

_CLIFFORD_T = "clifford+t"
_SAMPLE_GATES = 2000  # a long circuit picks its strategy on this many gates
_FEW_GATES = 200  # beyond, variants that gain a few gates are not worth their time
_SHORT_MAPPING = 10_000  # up to here, gate by gate is tried too: it can win on narrow gates
_REACH, _REACH_IF_LONG = 40, 12  # how far ahead a gate looks for one to share work with
_MOST_LINES_TO_ENTANGLE = 16  # so that simulation can check the result
_Strategy = Callable[[Sequence[Gate]], list[Gate]]


@explained
def map(
    circuit: Source,
    to: str = "ncv",
    *,
    nearest_neighbour: bool = False,
    measure: bool = False,
    ancillas: int | None = None,
    timeout: float | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> Rewritten:
    """Map a circuit to elementary quantum gates.

    Arguments:
        to: `ncv`, `ncv-v1` or `clifford+t`. For the last, the result also has `t_count` and
            `t_depth`.
        nearest_neighbour: Whether to insert swaps so that each gate's lines are adjacent.
        measure: For `clifford+t`, whether a measurement may undo an AND.
        ancillas: For `clifford+t`, the most lines to add that start and end at 0. By default
            one, for `measure` or for a gate that uses every line.
        timeout: The most seconds for checking and, for `clifford+t`, for improving the result.
    """
    if (target := to.lower()) not in ("ncv", "ncv-v1", _CLIFFORD_T):
        raise InputError(f"cannot map to {excerpt(to)}", "Choose ncv, ncv-v1 or clifford+t")
    if flag("--measure", measure) and target != _CLIFFORD_T:
        raise InputError("--measure goes only with --to clifford+t", "Use that, or leave it out")
    if ancillas is not None and target != _CLIFFORD_T:
        raise InputError("--ancillas goes only with --to clifford+t", "Use that, or leave it out")
    ancillas = None if ancillas is None else whole("--ancillas", ancillas, 0)
    if nearest_neighbour and target == _CLIFFORD_T:
        raise InputError("--nearest-neighbour goes only with ncv and ncv-v1", "Leave it out")
    given, clock = load_circuit(circuit, **reading), Clock(timeout, progress)
    with naming_source(circuit):
        if given.is_four_level or (target != "ncv" and not given.is_classical):
            raise InputError(
                f"this circuit's quantum gates cannot be mapped to {target}",
                "Give its Toffoli, Fredkin and Peres gates",
            )
        if target == _CLIFFORD_T:
            return unless_interrupted(_to_clifford_t(given, measure, ancillas, clock))
        mapper = _Mapper(given, target, nearest_neighbour, Clock(None, progress))
        result = Circuit(mapper.embedding, tuple(mapper.run()), given.readout)
    check = confirm(result, given, clock)
    mapped = Rewritten(
        circuit=result,
        stages=tuple(mapper.stages),
        objective=target,
        cost=len(result.gates),
        cost_before=mapper.stages[0].gates,
        swaps=sum(gate.kind is Kind.FREDKIN for gate in result.gates),
        verified=bool(check),
        method=check.method,
        seconds=clock.seconds,
        stopped=check.stopped,
    )
    return unless_interrupted(mapped)


def _to_clifford_t(given: Circuit, measure: bool, ancillas: int | None, clock: Clock) -> Rewritten:
    result = None

    def keep_alive() -> None:
        if result is not None:  # the first circuit is made whatever the time
            clock.keep_alive()

    clock.announce("merging phases")
    found = clifford_t.mappings(given, measure, ancillas, keep_alive)
    result = next(found)
    if check := confirm_clifford_t(result, given, clock):
        with clock.until_stopped():
            clock.announce("saving T gates")
            for better in found:
                if not confirm_clifford_t(better, given, clock):
                    break
                result = better
                clock.announce("saving T gates")
    return CliffordTResult(
        circuit=result,
        stages=(),
        objective=_CLIFFORD_T,
        cost=result.t_count,
        cost_before=clifford_t.direct_t_count(given),
        t_count=result.t_count,
        t_depth=result.t_depth,
        verified=bool(check),
        method=check.method,
        seconds=clock.seconds,
        stopped=clock.stopped,
    )


class _Mapper:
    def __init__(self, given: Circuit, target: str, nearest_neighbour: bool, clock: Clock) -> None:
        self._given, self._is_ncv, self._clock = given, target == "ncv", clock
        self._nearest_neighbour = nearest_neighbour
        is_full = self._is_ncv and any(ncv.needs_work_line(g, given.lines) for g in given.gates)
        self.embedding = with_added_lines(given.embedding, 1) if is_full else given.embedding
        self.stages: list[Stage] = []

    def run(self) -> list[Gate]:
        given, alive = self._given.gates, self._clock.keep_alive
        self._clock.announce("reducing Toffoli gates")
        self.stages.append(Stage("direct mapping", direct := self._direct_count(given)))
        limits.GATES.check(direct)
        toffolis = reduced(given if self._is_ncv else expand(given), alive)
        candidates = [toffolis]
        if (rebased := factored(toffolis, lambda g: self._direct_count([g]), alive)) != toffolis:
            # A change of basis can break up shared chains, so a short circuit tries both.
            if len(toffolis) > _SAMPLE_GATES:
                candidates.clear()
            candidates.append(reduced(rebased, alive))
        self._clock.announce("reducing quantum gates")
        toffolis, quantum, final = min(
            (self._mapped(each) for each in candidates), key=lambda each: len(each[2])
        )
        self.stages.append(Stage("Toffoli-level reduction", self._direct_count(toffolis)))
        self.stages.append(Stage("quantum-level reduction", len(quantum)))
        if self._nearest_neighbour:
            self.stages.append(Stage("nearest neighbour", len(final)))
        return final

    def _mapped(self, toffolis: list[Gate]) -> tuple[list[Gate], list[Gate], list[Gate]]:
        """These gates, their reduced mapping, and that with any swaps."""
        sample = toffolis[:_SAMPLE_GATES]
        tried = [
            (self._finished(strategy(sample)), strategy) for strategy in self._strategies(toffolis)
        ]
        best, strategy = min(tried, key=lambda entry: len(entry[0][1]))
        return toffolis, *(self._finished(strategy(toffolis)) if toffolis != sample else best)

    def _direct_count(self, gates: Sequence[Gate]) -> int:
        price = ncv.ncv_cost if self._is_ncv else ncv_v1.ncv_v1_cost
        return sum(price(g, self.embedding.lines) * times for g, times in Counter(gates).items())

    def _strategies(self, toffolis: list[Gate]) -> Iterator[_Strategy]:
        """Ways to a reduced mapping."""
        if self._is_ncv and self._given.is_classical:
            yield from self._together(toffolis)
            is_short = self._direct_count(toffolis[:_SAMPLE_GATES]) <= _SHORT_MAPPING
            if not is_short and not self._nearest_neighbour:
                return
        for direct in self._one_by_one():
            yield partial(_then_reduced, direct, self._clock.keep_alive)

    def _together(self, toffolis: list[Gate]) -> Iterator[_Strategy]:
        lines, is_long = self.embedding.lines, len(toffolis) > _SAMPLE_GATES
        nots = sum(bool(gate.negative) or len(gate.lines) == 1 for gate in toffolis)
        has_nots = nots * _FEW_GATES > len(toffolis)
        for moving_nots in (False, True) if has_nots else (False,):
            forwards = partial(
                lowering.mapped,
                lines=lines,
                keep_alive=self._clock.keep_alive,
                reach=_REACH_IF_LONG if is_long else _REACH,
                moving_nots=moving_nots,
                entangling=lines <= _MOST_LINES_TO_ENTANGLE and not self._nearest_neighbour,
            )
            yield forwards
            if len(toffolis) <= _FEW_GATES:
                yield partial(_from_the_end, forwards)

    def _one_by_one(self) -> Iterator[_Strategy]:
        if self._is_ncv:
            for alternate in (False, True):
                yield partial(ncv.mapped, lines=self.embedding.lines, alternate=alternate)
            return
        yield partial(
            ncv_v1.mapped,
            order=ncv_v1.towards_target if self._nearest_neighbour else ncv_v1.by_line,
        )
        yield partial(ncv_v1.mapped, order=ncv_v1.by_lifetime)
        yield lambda gates: ncv_v1.mapped(ncv_v1.with_nots_absorbed(gates), ncv_v1.by_lifetime)

    def _finished(self, quantum: list[Gate]) -> tuple[list[Gate], list[Gate]]:
        if not self._nearest_neighbour:
            return quantum, quantum
        return quantum, on_neighbours(quantum, self.embedding.lines, self._clock.keep_alive)


def _then_reduced(strategy: _Strategy, alive: KeepAlive, gates: Sequence[Gate]) -> list[Gate]:
    return reduced(strategy(gates), alive)


def _from_the_end(strategy: _Strategy, gates: Sequence[Gate]) -> list[Gate]:
    return undone(strategy(undone(gates)))
