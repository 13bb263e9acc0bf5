"""Merge the phases of different Toffoli gates (Amy, Maslov and Mosca, 2014).

A Toffoli gate is seven phases, on the sums of its controls a and b and of y, its target in the X
basis. Phases on the same sum share an *account*, and one gate applies their total: so a pair needs
no T gate. Controls count as the same wherever they hold the same function of the inputs, linear or
not (`values`). A line keeps its y until a Toffoli gate reads it, and a CNOT adds its target's y to
its control's, as CNOTs do in the X basis. Each gate then has some choices:

- The phases without y add up to a quarter turn on ab. Where the target holds just that product,
  before the gate or after it, an S gate can *turn* it with no T gate (Jones, 2013; Gidney, 2018).
- If the gate clears its target, a measurement in the X basis replaces it all. The outcome 1 leaves
  a sign where the product is 1, which a CZ gate removes.
- Any value can be added to all the sums and to 0, which makes eight phases. Such a *shift* pays if
  it meets phases that other gates leave unpaired (Campbell and Howard, 2017).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import count
from operator import mul, xor
from random import Random

from revexact.core.circuit import Embedding
from revexact.core.clifford_t import ALWAYS_ZERO, Piece
from revexact.core.gates import Gate
from revexact.quantum import recipes
from revexact.quantum.phases import SIGNS, eight_parities
from revexact.quantum.recipes import WITHOUT_Y
from revexact.quantum.values import Values
from revexact.runtime.tracker import KeepAlive, watched

_Y_BITS = 128


@dataclass(slots=True)
class _Toffoli:
    """A gate, and what is known or chosen for it."""

    gate: Gate
    a: int  # the values of its controls, or of their complements where they are negative
    b: int
    before: int | None  # its target, where that is constant
    after: int | None
    is_turned: bool = False
    guests: tuple[int, ...] = ()  # the lines whose sum is its shift
    shift: int = 0
    y: int = 0

    def can_turn(self) -> bool:
        return (self.before is not None or self.after is not None) and not self.guests

    def flips(self) -> tuple[int, ...]:
        return tuple(eight_parities(self.a & 1, self.b & 1, 0, self.shift & 1))

    def sums(self) -> list[tuple[int, ...]]:
        """The lines of its parities without y."""
        a, b = controls = self.gate.controls
        return [(*self.guests, a), (*self.guests, b), self.guests + controls]


class Folding:
    """An account is its sum, or the complement of that, whichever has 0 as its lowest bit."""

    def __init__(
        self, gates: Sequence[Gate], embedding: Embedding, measure: bool, keep_alive: KeepAlive
    ) -> None:
        self._gates, self._embedding, self._keep_alive = gates, embedding, keep_alive
        self._toffolis: dict[int, _Toffoli] = {}  # by position, those that have phases
        self._measured: dict[int, int] = {}  # and for the others, the constant that they leave
        self._values = values = Values(embedding, len(gates))
        for position, gate in self._numbered():
            before = values.of[gate.targets[0]]
            after = values.of[gate.targets[0]] = before ^ values.fires(gate)
            if len(gate.controls) < 2:
                continue
            if (end := values.constant(after)) is not None and measure:
                self._measured[position] = end
            else:
                a, b = values.factors(gate)
                self._toffolis[position] = _Toffoli(gate, a, b, values.constant(before), end)
        self._follow_ys()

    def _numbered(self) -> Iterator[tuple[int, Gate]]:
        return watched(enumerate(self._gates), self._keep_alive, 1000)

    def _follow_ys(self) -> None:
        source = Random(1)  # not the seed of the values' symbols
        y = [source.getrandbits(_Y_BITS) for _ in range(self._embedding.lines)]

        def read(*lines: int) -> None:
            for line in lines:
                y[line] = source.getrandbits(_Y_BITS)

        for position, gate in self._numbered():
            (target,), controls = gate.targets, gate.controls
            if own := self._toffolis.get(position):
                if own.is_turned and own.after is not None:
                    read(target)
                own.y = y[target]
                read(*controls, *own.guests)
                if own.is_turned and own.after is None:
                    read(target)
            elif position in self._measured:
                read(*controls, target)
            elif controls:
                y[controls[0]] ^= y[target]

    def _accounts(self, own: _Toffoli, shift: int) -> list[int]:
        even = self._values.even
        return eight_parities(even(own.a), even(own.b), own.y << 1, even(shift))

    def _charged(self, own: _Toffoli) -> list[int]:
        accounts = self._accounts(own, own.shift)
        return accounts[WITHOUT_Y:] if own.is_turned else accounts

    def without_pairs(self) -> list[Gate] | None:
        """Two gates with the same accounts come to CNOTs, which let more pass. None if none do."""
        waiting, new = dict[frozenset[int], int](), dict[int, list[Gate]]()
        for position, own in self._toffolis.items():
            if len(accounts := frozenset(self._accounts(own, 0))) < len(SIGNS):
                continue
            if (earlier := waiting.pop(accounts, None)) is None:
                waiting[accounts] = position
                continue
            # The twin's product is (a + p)(b + q) for constants p and q, so qa + pb + pq is left.
            twin, (target,), (a, b) = self._toffolis[earlier], own.gate.targets, own.gate.controls
            implied = twin.a, twin.b, twin.a ^ twin.b ^ self._values.one
            left = [{line} for line, other in ((a, own.b), (b, own.a)) if other not in implied]
            if len(left) == 2:
                left.append(set())
            new[earlier] = []
            new[position] = [Gate.toffoli(target, c, c & {*own.gate.negative}) for c in left]
        return [g for p, gate in self._numbered() for g in new.get(p, [gate])] if new else None

    def can_turn(self) -> bool:
        return any(own.can_turn() for own in self._toffolis.values())

    def turn(self) -> None:
        """Turn every product that can be, but where its phases do better by pairing with others."""
        toffolis, so_far = self._toffolis.values(), Counter[int]()
        if not self.can_turn():
            return
        total = Counter(account for own in toffolis for account in self._charged(own))
        parted = []  # for each turned gate, the pairs that its S gate would stand between
        for own in watched(toffolis, self._keep_alive, 1000):
            so_far.update(accounts := self._charged(own))
            if own.can_turn():
                own.is_turned = True
                total.subtract(accounts[:WITHOUT_Y])
                with_y = [each for each in accounts[WITHOUT_Y:] if total[each] % 2 == 0]
                # The S gate follows the gate's own phases, unless the gate clears its target.
                is_odd = 1 if own.after is None else 0
                parted.append((own, sum(so_far[each] % 2 == is_odd for each in with_y)))
        for own, pairs in watched(parted, self._keep_alive, 1000):
            freed = list(filter(None, self._accounts(own, 0)[:WITHOUT_Y]))
            if sum(-1 if total[account] % 2 else 1 for account in freed) < 2 * pairs:
                own.is_turned = False
                total.update(freed)
        self._follow_ys()

    def shift(self, reach: int) -> None:
        """Give each gate the best shift from the lines of so many gates on either side."""
        toffolis, unpaired = list(self._toffolis.values()), set[int]()
        for each in watched(toffolis, self._keep_alive, 1000):
            unpaired.symmetric_difference_update(self._charged(each))
        values, index = Values(self._embedding, len(self._gates)), 0

        def sum_of(lines: tuple[int, ...]) -> int:
            return reduce(xor, map(values.of.__getitem__, lines), 0)

        def cost(own: _Toffoli, guests: tuple[int, ...]) -> int:
            accounts = set(self._accounts(own, sum_of(guests))) - {0}
            return len(accounts) - 2 * len(accounts & unpaired)

        for position, gate in self._numbered():
            values.of[gate.targets[0]] ^= values.fires(gate)
            if not (own := self._toffolis.get(position)):
                continue
            near, index = toffolis[max(0, index - reach) : index + reach + 1], index + 1
            if own.is_turned or len(set(self._charged(own))) < len(SIGNS):
                continue
            unpaired.symmetric_difference_update(self._charged(own))
            choices = [(), own.guests]
            for lines in (lines for other in near if other is not own for lines in other.sums()):
                if gate.targets[0] not in lines and values.even(sum_of(lines)) in unpaired:
                    choices.append(tuple(line for line in lines if line not in gate.controls))
            own.guests = min(dict.fromkeys(choices), key=partial(cost, own))
            own.shift = sum_of(own.guests)
            unpaired.symmetric_difference_update(self._charged(own))
        self._follow_ys()

    def pieces(self) -> list[Piece]:
        """The last gate of each account applies its total."""
        number_of = defaultdict(count(ALWAYS_ZERO + 1).__next__, {0: ALWAYS_ZERO})
        totals, payers, plans = defaultdict[int, int](int), dict[int, int](), {}
        for position, own in watched(self._toffolis.items(), self._keep_alive, 1000):
            accounts = [number_of[account] for account in self._accounts(own, own.shift)]
            first = WITHOUT_Y if own.is_turned else 0
            charged, shares = accounts[first:], recipes.shares(flips := own.flips())[first:]
            # The inverse phases are the same gate, and may cancel where these would leave S gates.
            sign = -1 if sum(map(mul, map(totals.__getitem__, charged), shares)) > 0 else 1
            for account, share in zip(charged, shares, strict=True):
                if account != ALWAYS_ZERO:
                    totals[account] += sign * share
                    payers[account] = position
            plans[position] = accounts, flips, sign
        pieces = []
        for position, gate in self._numbered():
            if position in self._measured:
                recipe = recipes.measuring(recipes.form_of(gate), self._measured[position])
                pieces.append(Piece(recipe, gate.lines))
            elif position in plans:
                accounts, flips, sign = plans.pop(position)
                paid = [totals.pop(a, 0) % 8 if payers.get(a) == position else 0 for a in accounts]
                pieces += _written(self._toffolis[position], accounts, flips, sign, tuple(paid))
            else:
                pieces.append(recipes.affine_piece(gate))
        return pieces


def _written(
    own: _Toffoli, accounts: list[int], flips: tuple[int, ...], sign: int, paid: tuple[int, ...]
) -> list[Piece]:
    form, lines = recipes.form_of(own.gate), own.gate.lines
    recipe, owing = recipes.toffoli(form, len(own.guests), flips, sign, paid)
    piece = Piece(recipe, lines + own.guests, tuple([accounts[index] for index in owing]))
    constant = own.before if own.after is None else own.after
    if constant is None or not own.is_turned:
        return [piece]
    turn = Piece(recipes.turning(form, flips, sign, constant), lines, tuple(accounts[:WITHOUT_Y]))
    return [piece, turn] if own.after is None else [turn, piece]
