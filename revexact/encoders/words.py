"""The word-level encoding for SMT solvers: a line's whole truth-table column is one bit-vector.

A gate is a few bitwise operations on these words, switched by the slot's Boolean variables. Bit r
of every word is row r of the row encoding, so the two have the same solutions. The formula's size
does not depend on the number of rows; the solver expands the words as it sees fit.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.core.bits import ones
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.slot import Slot
from revexact.model.constraints import FALSE, TRUE
from revexact.model.smtlib import applied, term


class WordEncoding(NetworkEncoding):
    def _constrain_function(self) -> None:
        table = self.problem.table
        self._zero, self._ones = self._word(0), self._word(ones(table.rows))
        state = [_choice(value, self._ones, self._zero) for value in self.constants]
        for port, column in zip(self.problem.embedding.inputs, table.inputs, strict=True):
            state[port.line] = self._word(column)
        for index, slot in enumerate(self.slots):
            state = self._step(index, slot, state)
        for place, value, care in zip(self.places, table.values, table.cares, strict=True):
            for chosen, word in zip(place, state, strict=True):
                if chosen != FALSE:
                    matches = f"(= (bvand {word} {self._word(care)}) {self._word(value)})"
                    self.model.words.append(f"(assert {_choice(chosen, matches, 'true')})")

    def _word(self, column: int) -> str:
        return f"#b{column:0{self.problem.table.rows}b}"

    def _named(self, name: str, word: str) -> str:
        self.model.words.append(f"(declare-const {name} (_ BitVec {self.problem.table.rows}))")
        self.model.words.append(f"(assert (= {name} {word}))")
        return name

    def _step(self, index: int, slot: Slot, state: Sequence[str]) -> list[str]:
        passes = [
            _choice(positive, word, _choice(negative, f"(bvnot {word})", self._ones))
            for positive, negative, word in zip(slot.positive, slot.negative, state, strict=True)
        ]
        targets = [_choice(t, word, self._zero) for t, word in zip(slot.target, state, strict=True)]
        differ = _choice(slot.swap, applied("bvxor", targets), self._ones)
        fires = self._named(f"fires_{index}", self._all([*passes, differ]))
        shared = self._all(
            [_choice(s, self._ones, p) for s, p in zip(slot.second, passes, strict=True)]
        )
        second_fires = _choice(slot.split, f"(bvnot {shared})", shared)
        after = []
        for line, word in enumerate(state):
            otherwise = _choice(slot.second[line], f"(bvxor {word} {second_fires})", word)
            changed = _choice(slot.target[line], f"(bvxor {word} {fires})", otherwise)
            after.append(self._named(f"line_{line}_after_{index}", changed))
        return after

    def _all(self, words: Sequence[str]) -> str:
        return applied("bvand", [word for word in words if word != self._ones] or [self._ones])


def _choice(literal: int, then: str, otherwise: str) -> str:
    if literal in (TRUE, FALSE):
        return then if literal == TRUE else otherwise
    return f"(ite {term(literal)} {then} {otherwise})"
