"""Classical gates as Clifford+T gates: the stages, and the choices between them.

Wide gates are narrowed (`narrowing`), equal Toffoli gates cancel (`reduction`), and sums of other
lines stand in where they can (`spans`). The phases of the rest merge (`folding`), runs of commuting
gates are reduced as a whole (`runs`), and the pieces are ordered for a low `t_depth`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.circuit import Circuit
from revexact.core.clifford_t import CliffordT, Piece
from revexact.core.embed import with_added_lines
from revexact.core.gates import Gate, Kind, without_peres
from revexact.quantum import spans
from revexact.quantum.folding import Folding
from revexact.quantum.narrowing import Known, narrow, through_spares
from revexact.quantum.ncv_v1 import with_nots_absorbed
from revexact.quantum.recipes import global_phase
from revexact.quantum.reduction import reduced
from revexact.quantum.runs import Runs
from revexact.quantum.t_depth import shallow
from revexact.quantum.values import Values
from revexact.runtime.tracker import KeepAlive, watched

# In gates plus the Toffoli count. A long circuit takes one way through the stages, and a huge one
# ends with folding.
_LONG, _HUGE = 6000, 60_000
_REACH, _REACH_IF_LONG = 4, 1  # Toffoli gates on either side, among which one looks for a shift
_ORDERS, _ORDERS_IF_LONG = 3, 2


def direct_t_count(circuit: Circuit) -> int:
    """With 7 T gates for each Toffoli gate."""
    return 7 * circuit.toffoli_count


def mappings(
    circuit: Circuit, measure: bool, ancillas: int | None, keep_alive: KeepAlive
) -> Iterator[CliffordT]:
    """Ever better circuits. The first takes one pass of each stage, and the rest take searching."""
    mapper = _Mapper(circuit, measure, ancillas, keep_alive)
    foldings = mapper.foldings()
    first = next(foldings)
    yield (best := mapper.finished(first[0]))
    if mapper.length > _HUGE:
        return
    # Turned and shifted gates break runs up, so the best with none of those gets its chance too.
    starts = (min(each, key=mapper.size) for each in zip(first, *foldings, strict=True))
    searches = [Runs(pieces, keep_alive) for pieces in dict.fromkeys(map(tuple, starts))]
    pieces = min((search.reduced() for search in searches), key=mapper.size)
    if _rank(found := mapper.scheduled(pieces)) < _rank(best):
        yield (best := found)
    if mapper.length <= _LONG:
        pieces = min((search.reduced_again() for search in searches), key=mapper.size)
        if mapper.size(pieces) < (best.t_count, best.lines):
            yield mapper.scheduled(pieces)


def _rank(result: CliffordT) -> tuple[int, int, int]:
    return result.t_count, result.lines, result.t_depth


class _Mapper:
    def __init__(
        self, circuit: Circuit, measure: bool, ancillas: int | None, keep_alive: KeepAlive
    ) -> None:
        self._given, self._measure, self._keep_alive = circuit, measure, keep_alive
        needs_line = any(len(gate.lines) == circuit.lines > 3 for gate in circuit.gates)
        if needs_line and ancillas == 0:
            raise InputError(
                "a gate that uses every line needs one more", "Give --ancillas 1, or leave it out"
            )
        added = int(needs_line or measure) if ancillas is None else ancillas
        limits.CLIFFORD_T_GATES.check(direct_t_count(circuit))
        self.length = len(circuit.gates) + circuit.toffoli_count
        self._is_long = self.length > _LONG
        self._embedding = with_added_lines(circuit.embedding, added)

    def foldings(self) -> Iterator[list[list[Piece]]]:
        """For each way to write the Toffoli gates, its best pieces and then its plain ones."""
        for gates, measure in self._toffoli_circuits():
            fold = partial(
                Folding, embedding=self._embedding, measure=measure, keep_alive=self._keep_alive
            )
            folding = fold(gates)
            if self._is_long:
                folding.turn()
                folding.shift(_REACH_IF_LONG)
                yield [folding.pieces()]
                return
            while (fewer := folding.without_pairs()) is not None:
                folding = fold(gates := self._reduced(fewer))
            found = [plain := folding.pieces()]
            # Turns and shifts compete for the same phases, so each gets to choose first.
            if folding.can_turn():
                (other := fold(gates)).turn()
                found.append(other.pieces())
                other.shift(_REACH)
                other.shift(_REACH)
                found.append(other.pieces())
            folding.shift(_REACH)
            folding.turn()
            folding.shift(_REACH)
            yield [min(*found, folding.pieces(), key=self.size), plain]

    def _toffoli_circuits(self) -> Iterator[tuple[list[Gate], bool]]:
        """Gates of at most two controls, and whether to measure. That can part pairs of phases."""
        given, lines = self._given.embedding, self._embedding.lines
        steps = self._known(self._reduced(gate for gate, _, _ in self._known(self._given.gates)))
        has_trees = any(len(gate.controls) > 3 for gate, _, _ in steps)
        for chained in (True, False) if has_trees else (True,):
            choices = [gates := self._reduced(narrow(steps, given, lines, chained))]
            if spans.is_worth_trying(len(gates), self._embedding):
                summed = self._reduced(spans.with_sums(gates, self._embedding, self._keep_alive))
                if summed != gates:
                    choices.insert(0, summed)
            for choice in choices:
                if self._measure:
                    copied = through_spares(self._known(choice), given, lines)
                    yield with_nots_absorbed(copied, plain_cnots=True), True
                    yield choice, True
                yield choice, False

    def _known(self, gates: Iterable[Gate]) -> list[Known]:
        steps = with_constants(Circuit(self._embedding, tuple(gates)))
        return list(watched(steps, self._keep_alive, 1000))

    def _reduced(self, gates: Iterable[Gate]) -> list[Gate]:
        absorbed = with_nots_absorbed(watched(gates, self._keep_alive, 1000), plain_cnots=True)
        return reduced(absorbed, self._keep_alive)

    def finished(self, pieces: Sequence[Piece]) -> CliffordT:
        """With no global phase, and only the added lines that it uses."""
        limits.CLIFFORD_T_GATES.check(sum(len(piece.recipe.gates) for piece in pieces))
        if lag := sum(piece.recipe.lag for piece in pieces) % 8:
            pieces = [*pieces, Piece(global_phase(lag), (0,))]
        lines = 1 + max((max(piece.lines) for piece in pieces), default=0)
        embedding = with_added_lines(self._given.embedding, max(0, lines - self._given.lines))
        return CliffordT(embedding, tuple(pieces), self._given.readout)

    def size(self, pieces: Sequence[Piece]) -> tuple[int, int]:
        result = self.finished(pieces)
        return result.t_count, result.lines

    def scheduled(self, pieces: Sequence[Piece]) -> CliffordT:
        tries = _ORDERS_IF_LONG if self._is_long else _ORDERS
        return self.finished(shallow(pieces, self._embedding.lines, tries, self._keep_alive))


def with_constants(circuit: Circuit) -> Iterator[tuple[Gate, int | None, int | None]]:
    """Toffoli gates, each with its target's value before and after it, where that is constant."""
    values = Values(circuit.embedding, len(circuit.gates))
    for whole in without_peres(circuit.gates):
        for gate in _swapping(whole, values) if whole.kind is Kind.FREDKIN else [whole]:
            before = values.of[gate.targets[0]]
            after = values.of[gate.targets[0]] = before ^ values.fires(gate)
            yield gate, values.constant(before), values.constant(after)


def _swapping(gate: Gate, values: Values) -> tuple[Gate, ...]:
    """A Fredkin gate as Toffoli gates. Either line can be the target, and a constant one should."""
    first, second = gate.targets
    start = values.of[first]
    values.of[first] ^= values.of[second]
    end = start ^ values.fires(gate.expanded()[1])
    values.of[first] = start
    if values.constant(start) is None and values.constant(end) is None:
        return gate.expanded()
    exchanged = {line: line for line in gate.controls} | {first: second, second: first}
    return tuple(part.relabelled(exchanged) for part in gate.expanded())
