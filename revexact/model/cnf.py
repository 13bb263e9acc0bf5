"""XORs and linear constraints as clauses.

An XOR is cut into pieces of three variables, each written as its truth table. A linear constraint
becomes a decision diagram over its terms with two clauses a node (Eén and Sörensson, "Translating
Pseudo-Boolean Constraints into SAT", 2006). An assignment to the model's variables extends to the
helper variables exactly when it meets the constraint.
"""

from __future__ import annotations

from itertools import accumulate, product

from revexact.base import limits
from revexact.base.errors import UnsupportedError
from revexact.model.constraints import FALSE, TRUE, Constraints, Linear, Xor


class Clausifier:
    """Turns a model into clauses, and later whatever was added to it since.

    With `grows`, helper variables are taken from the model, so that it can gain more of its own.
    """

    def __init__(
        self,
        model: Constraints,
        keep_xors: bool = False,
        keep_linears: bool = False,
        keep_words: bool = False,
        grows: bool = False,
    ) -> None:
        if not keep_words:
            refuse_words(model)
        self._model, self._keep_xors, self._grows = model, keep_xors, grows
        self._keep_linears = keep_linears
        self._out = Constraints()
        self._done = (0, 0, 0)

    @property
    def variables(self) -> int:
        return self._out.variables

    def new_clauses(self) -> list[list[int]]:
        model, out = self._model, self._out
        clauses, xors, linears = self._done
        self._done = len(model.clauses), len(model.xors), len(model.linears)
        out.variables, out.clauses = model.variables, model.clauses[clauses:]
        for xor in () if self._keep_xors else model.xors[xors:]:
            self._add_xor(xor)
        for linear in () if self._keep_linears else model.linears[linears:]:
            self._add_linear(linear)
        if self._grows:
            model.variables = out.variables
        return out.clauses

    def _add_xor(self, xor: Xor) -> None:
        rest = list(xor.variables)
        while len(rest) > 3:
            carry = self._out.new_variable()
            self._add_parity([rest.pop(), rest.pop(), carry], odd=False)
            rest.append(carry)
        self._add_parity(rest, xor.odd)

    def _add_parity(self, variables: list[int], odd: bool) -> None:
        for signs in product((1, -1), repeat=len(variables)):
            if signs.count(-1) % 2 != odd:
                self._out.add_clause(*(s * v for s, v in zip(signs, variables, strict=True)))

    def _add_linear(self, linear: Linear) -> None:
        out, total = self._out, sum(weight for weight, _ in linear.terms)
        if all(total - weight <= linear.bound for weight, _ in linear.terms):
            out.add_clause(*(-literal for _, literal in linear.terms))
            return
        # A node says: the terms from here on sum to at most this much.
        level = {linear.bound: TRUE}
        spent = accumulate(weight for weight, _ in linear.terms)
        for (weight, literal), so_far in zip(linear.terms, spent, strict=True):
            below: dict[int, int] = {}
            for room, node in level.items():
                for left, taken in ((room, TRUE), (room - weight, literal)):
                    if 0 <= left < total - so_far and left not in below:
                        below[left] = out.new_variable()
                    out.add_clause(-node, -taken, below.get(left, FALSE if left < 0 else TRUE))
            level = below
            limits.MODEL_SIZE.check(len(out.clauses))


def refuse_words(model: Constraints) -> None:
    if model.words:
        raise UnsupportedError(
            "the words encoding needs the smt backend or an .smt2 file", "Use another --encoding"
        )
