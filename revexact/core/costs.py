"""What a gate costs. Engines work in whole units, so that no proof rests on rounding."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from revexact.base.limits import Limit
from revexact.core.gates import PERES_KINDS, Gate, Kind
from revexact.core.library import Library

# RevLib's cost of a Toffoli gate with 5 to 9 controls and some, but not ample, free lines.
_WITH_FEW_FREE_LINES = {5: 52, 6: 80, 7: 100, 8: 128, 9: 152}
_LAYERS = Limit(6000, "different layers of gates", "Use --backend sat")

Idle = tuple[int, ...]  # how long before a circuit's end each line is free for a next gate


@dataclass(frozen=True)
class Cost:
    """A score for a whole circuit, from a price for each gate: here, their sum.

    A price depends on the gate's kind, on the number and polarity of its controls and on the
    circuit's width, never on which lines it uses. A gate and its inverse have the same price.
    A price may be 0.
    """

    depends_on_order: ClassVar[bool] = False  # whether moving a gate can change the total

    name: str
    price: Callable[[Gate, int], int]
    units_per_one: int = 1

    def total(self, gates: Iterable[Gate], lines: int) -> int:
        return sum(self.price(gate, lines) for gate in gates)

    def extended(self, idle: Idle, lines: Collection[int], price: int) -> tuple[int, Idle]:
        """What one more gate on these lines adds to a total, and what it leaves for the next."""
        return price, idle

    def least(self, gates: int, price: int) -> int:
        """The least total of so many gates, none of which is cheaper than `price`."""
        return gates * price

    def charges_every_gate(self, library: Library) -> bool:
        """Whether each gate raises the total, so that a total bounds the number of gates."""
        return all(self.price(gate, library.lines) for gate in library.shapes())

    def steps(self, gates: Sequence[Gate]) -> list[tuple[Gate, ...]]:
        """The sets of these gates that together take only the price of their dearest."""
        return [(gate,) for gate in gates]

    def adds_up_by_steps(self, library: Library) -> bool:
        """Whether a function's least cost is the length of a shortest path over `steps`."""
        return True

    def as_a_sum(self, library: Library) -> Cost:
        """A cost that gives every circuit the same total, as a sum of prices if that can be."""
        return self

    def nonlinear_gates(self, library: Library) -> dict[int, Gate]:
        """The cheapest gate that affine maps turn into a Toffoli gate, by that one's controls."""
        shapes = sorted(library.shapes(), key=lambda gate: self.price(gate, library.lines))
        return {len(gate.lines) - 1: gate for gate in reversed(shapes) if len(gate.lines) > 2}

    def nonlinear_prices(self, library: Library) -> dict[int, int]:
        gates = self.nonlinear_gates(library)
        return {controls: self.price(gate, library.lines) for controls, gate in gates.items()}

    def frees_affine_maps(self, library: Library) -> bool:
        """Whether every affine map costs nothing, and every other gate something."""
        return (
            library.toffoli >= {0, 1}
            and not library.read_only
            and not self.total([Gate.toffoli(0), Gate.toffoli(0, [1])], library.lines)
            and all(self.nonlinear_prices(library).values())
        )

    @property
    def weights(self) -> dict[str, int | float]:
        """The user's weights or durations by kind of gate, if the prices come from such."""
        return {key: self.shown(units) for key, units in getattr(self.price, "units", {}).items()}

    @property
    def durations(self) -> dict[str, int | float] | None:
        return None

    @property
    def fingerprint(self) -> list[int]:
        """What tells it from another cost with the same prices. Checkpoints hold its hash."""
        return [not self.depends_on_order, self.units_per_one]

    def shown(self, units: int) -> int | float:
        whole, rest = divmod(units, self.units_per_one)
        return units / self.units_per_one if rest else whole


class Depth(Cost):
    """The longest path, where a gate holds every line that it touches for as long as its price."""

    depends_on_order = True

    def total(self, gates: Iterable[Gate], lines: int) -> int:
        busy_until = [0] * lines
        price, when_free = self.price, busy_until.__getitem__
        for gate in gates:
            touched = gate.controls + gate.targets
            end = price(gate, lines) + max(map(when_free, touched))
            for line in touched:
                busy_until[line] = end
        return max(busy_until, default=0)

    def extended(self, idle: Idle, lines: Collection[int], price: int) -> tuple[int, Idle]:
        """Gates come by their starting times, so no line counts as idle before the last start."""
        head_start = min(idle[line] for line in lines)
        delay = max(price - head_start, 0)
        return delay, tuple(
            delay + (head_start - price if line in lines else min(time, head_start))
            for line, time in enumerate(idle)
        )

    def least(self, gates: int, price: int) -> int:
        return min(gates, 1) * price

    def charges_every_gate(self, library: Library) -> bool:
        return False

    def steps(self, gates: Sequence[Gate]) -> list[tuple[Gate, ...]]:
        layers = list(islice(_layers(gates), _LAYERS.most + 1))
        _LAYERS.check(len(layers))
        return sorted(layers, key=len)

    def adds_up_by_steps(self, library: Library) -> bool:
        """It does whenever no gate need straddle two layers, as when all take equally long.

        On up to four lines a gate on three leaves room only for NOTs. So there it is enough that
        the narrow gates take equally long, and each wider gate a whole number of times as long.
        """
        lines = library.lines
        times = {(len(gate.lines), self.price(gate, lines)) for gate in library.shapes()}
        beats = {time for width, time in times if width < 3 or lines > 4}
        if len(beats) > 1 or not all(time for _, time in times):
            return False
        return all(time % beat == 0 for beat in beats for width, time in times if width < lines)

    def as_a_sum(self, library: Library) -> Cost:
        """It is one if any two gates that take time share a line."""
        timed = (gate for gate in library.shapes() if self.price(gate, library.lines))
        is_serial = all(2 * len(gate.lines) > library.lines for gate in timed)
        return Cost(self.name, self.price, self.units_per_one) if is_serial else self

    def frees_affine_maps(self, library: Library) -> bool:
        return False

    @property
    def durations(self) -> dict[str, int | float] | None:
        return self.weights or None


def _layers(gates: Sequence[Gate]) -> Iterator[tuple[Gate, ...]]:
    for index, first in enumerate(gates):
        yield (first,)
        used = set(first.lines)
        for rest in _layers([gate for gate in gates[index + 1 :] if used.isdisjoint(gate.lines)]):
            yield (first, *rest)


def next_sum(totals: Iterable[int], prices: Collection[int], after: float) -> float:
    """The least of the totals plus a price that is above `after`."""
    sums = (total + price for total in totals for price in prices)
    return min((each for each in sums if each > after), default=math.inf)


def sums_of(prices: Iterable[int]) -> Iterator[int]:
    """Every sum of any number of these, in rising order."""
    steps, waiting, last = set(prices) - {0}, [0], -1
    while waiting:
        if (total := heapq.heappop(waiting)) > last:
            yield (last := total)
            for step in steps:
                heapq.heappush(waiting, total + step)


def quantum_cost(gate: Gate, lines: int) -> int:
    """RevLib's table. Negative controls are free."""
    if gate.kind in PERES_KINDS:
        return 4
    touched = len(gate.controls) + len(gate.targets)
    cost = _toffoli_cost(touched - 1, lines - touched)
    return cost + 2 if gate.kind is Kind.FREDKIN else cost


def _toffoli_cost(controls: int, free_lines: int) -> int:
    if controls <= 1:
        return 1
    if controls >= 4 and free_lines >= controls - 2:
        return 12 * controls - 22
    if controls >= 5 and free_lines >= 1:
        return _WITH_FEW_FREE_LINES.get(controls, 24 * controls - 64)
    return (2 << controls) - 3


def toffoli_count(gate: Gate, lines: int) -> int:
    """Affine gates are free, and c controls take 2c - 3 Toffoli gates, given clean ancillas."""
    return max(2 * len(gate.lines) - 5, 0)


def _one(gate: Gate, lines: int) -> int:
    return 1


GATE_COUNT = Cost("gates", _one)
QUANTUM = Cost("quantum", quantum_cost)
TOFFOLI = Cost("toffoli", toffoli_count)
DEPTH = Depth("depth", _one)
TOFFOLI_DEPTH = Depth("toffoli-depth", toffoli_count)
