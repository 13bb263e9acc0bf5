"""Gates for a network's products: CNOTs form each factor in place, and a Toffoli gate multiplies.

Meuli et al., "The role of multiplicative complexity in compiling low T-count oracle circuits"
(2019), undo those CNOTs at once. Here they stay wherever that costs less: every sum that is still
needed is kept as a set of lines, and rewritten at each CNOT. A product that is needed in just the
sums that some line is needed in can also be added onto that line, and takes none of its own.
Running the gates backwards, but for those onto the targets, restores all other lines (Bennett).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count

from revexact.constructive.products import ONE, Products, Sum
from revexact.constructive.room import Room
from revexact.core.bits import set_bits
from revexact.core.gates import Gate, Kind
from revexact.core.gf2 import Span
from revexact.runtime.tracker import KeepAlive, watched

_SHORT_SUM = 6  # up to here, every pair of a sum's lines is weighed for its next CNOT
_DENSE = 12  # lines in a sum, and sums on each of those
_CANDIDATES = 16  # the lines, and the products, that are looked at for a gate in place
MOST_SHARED = 200  # products; adding one to several lines takes an elimination
_FEW_PRODUCTS, _BETWEEN_LOOKS = 200, 200


class Sharing(IntEnum):
    """What a product may be added to, where that saves it a line of its own."""

    NONE = 0
    ONE_LINE = 1
    SEVERAL_LINES = 2


class _Need:
    """A sum that is still needed, as the lines that add up to what is known of it."""

    __slots__ = ("is_inverted", "lines")

    def __init__(self, is_inverted: bool) -> None:
        self.lines, self.is_inverted = set[int](), is_inverted


class Wiring:
    """Writes one circuit. It uses the room's clean lines, and then lines past the last."""

    def __init__(
        self,
        products: Products,
        room: Room,
        ones: Iterable[int] = (),
        held: Mapping[int, int] | None = None,
    ) -> None:
        """The `ones` start at 1 and not at 0. `held` has the lines of any further terms."""
        self._products, self._targets, self._gates = products, room.targets, list[Gate]()
        self._library = library = room.library
        self.lines = library.lines
        # The miter is quickest where each gate has its product's very factors.
        self._simplifies = len(products.factors) <= _FEW_PRODUCTS or bool(library.read_only)
        self._spare = dict.fromkeys(reversed(room.clean))
        self._line_of = dict(enumerate(room.inputs, 1)) | dict(held or {})
        self._needs = defaultdict[int, set[_Need]](set)  # by line
        self._waiting = defaultdict[int, set[_Need]](set)  # by product, until it has a line
        # A NOT gate is not undone until it has to be. These lines hold the opposite of their value.
        self._inverted = set(ones)
        self._outputs = [self._need(each) for each in products.outputs]
        self._place = {need: place for place, need in enumerate(self._outputs)}
        self._own_line: dict[_Need, int | None] = dict.fromkeys(self._outputs)

    @property
    def fits(self) -> bool:
        return self.lines == self._library.lines

    def with_garbage(
        self, ends: Sequence[int | None], sharing: Sharing, on_outputs: bool, alive: KeepAlive
    ) -> tuple[list[Gate], list[int]]:
        """The gates, and the outputs' lines: `ends`, or any where that has None.

        With `on_outputs`, a product that only outputs need is added to each of them.
        """
        self._compute(sharing, on_outputs, alive)
        taken: dict[int, None] = {}
        for need, end in watched(zip(self._outputs, ends, strict=True), alive, _BETWEEN_LOOKS):
            taken[self._finish(need, end, taken)] = None
        return self._gates, list(taken)

    def onto(self, sharing: Sharing, alive: KeepAlive) -> list[Gate]:
        """Add the outputs onto the targets, and leave all other lines as they were."""
        self._aim()
        self._compute(sharing, True, alive)
        for need, target in zip(self._outputs, self._targets, strict=True):
            self._finish(need, target, {})
        kept = set(self._targets)
        return self._gates + [gate for gate in self._gates[::-1] if gate.targets[0] not in kept]

    def pebbled(self, moves: Iterable[int], alive: KeepAlive) -> list[Gate]:
        """Like `onto`, where each move computes a product or, if it has a line, undoes it."""
        self._aim()
        for need, target in zip(self._outputs, self._targets, strict=True):
            self._finish(need, target, {})  # so far only the inputs' part
        at_first = set(self._inverted)
        inner = self._products.inner()
        for product in watched(moves, alive, _BETWEEN_LOOKS):
            factors = [self._need(each) for each in self._products.factors[product]]
            ends = sorted(self._private(need, {}) for need in self._waiting.pop(product, ()))
            if product in self._line_of:
                self._multiply(factors, [line := self._line_of.pop(product)])
                self._spare[line] = None
            elif product in inner:
                self._multiply(factors, [line := self._fresh()])
                self._line_of[product] = line
                for target in ends:
                    self._put(target, {line: line not in self._inverted})
            else:
                self._multiply(factors, ends)
        for line in sorted(self._inverted ^ at_first):
            self._put(line, {})
        return self._gates

    def _aim(self) -> None:
        for need, target in zip(self._outputs, self._targets, strict=True):
            self._own_line[need] = self._join(target, [need])

    def _need(self, terms: Sum) -> _Need:
        need = _Need(ONE in terms)
        for term in terms:
            if term in self._line_of:
                self._join(self._line_of[term], [need])
            elif term != ONE:
                self._waiting[term].add(need)
        return need

    def _join(self, line: int, needs: Iterable[_Need]) -> int:
        for need in needs:
            need.lines.add(line)
            self._needs[line].add(need)
        return line

    def _fresh(self) -> int:
        if self._spare:
            return self._spare.popitem()[0]
        self.lines += 1
        return self.lines - 1

    def _compute(self, sharing: Sharing, on_outputs: bool, alive: KeepAlive) -> None:
        factors = {
            product: [self._need(each) for each in own]
            for product, own in watched(self._products.factors.items(), alive, _BETWEEN_LOOKS)
        }
        order = self._thrifty_order() if sharing else iter(self._products.factors)
        for product in watched(order, alive, _BETWEEN_LOOKS):
            needs, own = self._waiting.pop(product), factors.pop(product)
            ends = []
            if on_outputs and all(need in self._own_line for need in needs):
                ends = sorted(needs, key=self._place.__getitem__)
            if any(map(self._is_dense, own)):
                targets = [self._private(need, {}) for need in ends]
                self._multiply_apart(own, targets or [self._join(self._fresh(), needs)])
                continue
            controls, cnots, gain, scratch = self._gather(own)
            if ends:
                targets = [self._private(need, controls or {}) for need in ends]
            elif sharing and (line := self._twin(needs, controls or {})) is not None:
                targets = [line]
            elif sharing is Sharing.SEVERAL_LINES and (
                found := self._sharers(needs, controls or {})
            ):
                targets = found
            else:
                targets = [self._join(self._fresh(), needs)]
            self._toffoli(controls, targets)
            if scratch or gain < -len(cnots):
                self._undo(cnots, scratch)

    def _thrifty_order(self) -> Iterator[int]:
        """First a product that needs no line. Else the deepest, which may free a line for one."""
        reads, depth, readers = self._products.reads(), dict[int, int](), defaultdict(list)
        ready: list[tuple[int, int]] = []
        for product, terms in reads.items():
            depth[product] = 1 + max((depth[term] for term in terms), default=0)
            for term in terms:
                readers[term].append(product)
            if not terms:
                heappush(ready, (-1, product))
        missing = {product: len(terms) for product, terms in reads.items()}
        while ready:
            first = [heappop(ready) for _ in range(min(_CANDIDATES, len(ready)))]
            free = (each for each in first if self._twin(self._waiting[each[1]], {}) is not None)
            first.remove(chosen := next(free, first[0]))
            yield chosen[1]
            for reader in readers[chosen[1]]:
                missing[reader] -= 1
                first += [] if missing[reader] else [(-depth[reader], reader)]
            for each in first:
                heappush(ready, each)

    def _twin(self, needs: set[_Need], controls: dict[int, bool]) -> int | None:
        """A line that just these sums need."""
        if len(lines := min((need.lines for need in needs), key=len)) > 4 * _CANDIDATES:
            return None
        twins = (line for line in lines if self._needs[line] == needs and line not in controls)
        return min((line for line in twins if line not in self._library.read_only), default=None)

    def _sharers(self, needs: set[_Need], controls: dict[int, bool]) -> list[int]:
        """Lines of which just these sums need an odd number. Empty if there are none."""
        barred = {*controls, *self._library.read_only, *self._own_line.values()}
        lines = sorted(line for line, users in self._needs.items() if users and line not in barred)
        bit_of = defaultdict[_Need, int](count(len(lines)).__next__)

        def column(users: set[_Need]) -> int:
            return sum(1 << bit_of[need] for need in users)

        # The low bits of a vector record which lines were summed to give its high bits.
        span = Span()
        for index, line in enumerate(lines):
            if (rest := span.reduced(column(self._needs[line]) | 1 << index)) >> len(lines):
                span.add(rest)
        chosen = span.reduced(column(needs))
        return [] if chosen >> len(lines) else [lines[index] for index in set_bits(chosen)]

    def _private(self, need: _Need, controls: dict[int, bool]) -> int:
        """A line that only this output needs."""
        line = self._own_line[need]
        if line is None or line in controls or self._needs[line] != {need}:
            line = self._twin({need}, controls)
        line = self._own_line[need] = self._join(self._fresh(), [need]) if line is None else line
        return line

    def _multiply(self, factors: Sequence[_Need], targets: Sequence[int]) -> None:
        controls, cnots, _, scratch = self._gather(factors)
        self._toffoli(controls, targets)
        self._undo(cnots, scratch)

    def _is_dense(self, need: _Need) -> bool:
        """Whether its CNOTs would change so many other sums that they had better be undone."""
        return len(need.lines) > _DENSE and all(len(self._needs[i]) > _DENSE for i in need.lines)

    def _multiply_apart(self, factors: Sequence[_Need], targets: Sequence[int]) -> None:
        """Without rewriting the other sums there and back."""
        others, self._needs = self._needs, defaultdict(set)
        for need in factors:
            for line in need.lines:
                others[line].remove(need)
                self._needs[line].add(need)
        self._multiply(factors, targets)
        self._needs = others

    def _gather(
        self, factors: Sequence[_Need]
    ) -> tuple[dict[int, bool] | None, list[tuple[int, int]], int, list[int]]:
        """Bring each factor onto one line.

        The result is the value that each control needs, or None if the product is 0. Then come
        the CNOTs, the terms that they saved in other sums, and any lines that were borrowed.
        """
        controls: dict[int, bool] = {}
        cnots, gain, scratch, is_zero = list[tuple[int, int]](), 0, [], False
        for need in sorted(factors, key=lambda each: len(each.lines)):
            known = need.lines.intersection(controls)  # where the gate fires
            for line in known if self._simplifies or known == need.lines else ():
                need.is_inverted ^= controls[line]
                self._leave(line, need)
            if self._needs_copy(need, controls):
                scratch.append(self._join(self._fresh(), [need]))
            gain -= max(len(need.lines) - 1, 0)
            for control, target in self._steps(need, controls):
                cnots.append((control, target))
                gain += self._gain(control, target)
                self._cnot(control, target)
            is_zero |= not need.lines and not need.is_inverted
            for line in list(need.lines):
                controls[line] = not need.is_inverted
                self._leave(line, need)
        return None if is_zero else controls, cnots, gain, scratch

    def _needs_copy(self, need: _Need, controls: dict[int, bool]) -> bool:
        """Whether a factor lies on read-only lines, and cannot be a control as it is."""
        library, fixed = self._library, self._library.read_only
        return bool(need.lines and need.lines <= fixed) and (
            len(need.lines) > 1
            or (need.is_inverted and not library.negative_controls)
            or (library.one_read_only_control and not fixed.isdisjoint(controls))
        )

    def _steps(self, need: _Need, controls: dict[int, bool]) -> Iterator[tuple[int, int]]:
        """CNOTs that shorten the sum to one line. Each is applied before the next is chosen."""
        while len(lines := sorted(need.lines)) > 1:
            targets = [i for i in lines if i not in controls and i not in self._library.read_only]
            if len(lines) > _SHORT_SUM:
                target = min(targets, key=lambda line: len(self._needs[line]))
                yield from ((line, target) for line in lines if line != target)
            else:
                pairs = ((line, target) for target in targets for line in lines if line != target)
                yield max(pairs, key=lambda pair: self._gain(*pair))

    def _gain(self, control: int, target: int) -> int:
        changed = self._needs[target]
        return 2 * len(changed & self._needs[control]) - len(changed)

    def _leave(self, line: int, need: _Need) -> None:
        need.lines.remove(line)
        self._needs[line].remove(need)

    def _cnot(self, control: int, target: int) -> None:
        self._gates.append(Gate(Kind.TOFFOLI, (target,), (control,)))
        if control in self._inverted:
            self._inverted ^= {target}
        for need in self._needs[target]:
            need.lines ^= {control}
        self._needs[control] ^= self._needs[target]

    def _undo(self, cnots: Sequence[tuple[int, int]], scratch: Iterable[int]) -> None:
        for control, target in reversed(cnots):
            self._cnot(control, target)
        self._spare.update(dict.fromkeys(scratch))

    def _toffoli(self, controls: dict[int, bool] | None, targets: Sequence[int]) -> None:
        if controls is not None:
            copies = [Gate.toffoli(line, targets[:1]) for line in targets[1:]]
            self._gates += copies
            self._put(targets[0], {i: v != (i in self._inverted) for i, v in controls.items()})
            self._gates += copies[::-1]

    def _put(self, target: int, controls: dict[int, bool]) -> None:
        """A gate that fires when the controls' lines hold these values."""
        negative = sorted(line for line, value in controls.items() if not value)
        if not self._library.negative_controls:
            self._gates += map(Gate.toffoli, negative)
            self._inverted.symmetric_difference_update(negative)
            negative = []
        self._gates.append(Gate(Kind.TOFFOLI, (target,), tuple(sorted(controls)), tuple(negative)))

    def _finish(self, need: _Need, end: int | None, taken: dict[int, None]) -> int:
        """Bring an output onto one line, without changing those that are `taken`."""
        free = sorted(line for line in need.lines if line not in taken)
        if end in self._spare:
            del self._spare[end]
            free = [self._join(end, [need])]
        free = free or [self._join(self._fresh(), [need])]
        line = min(free, key=lambda each: len(self._needs[each]))
        if end is not None and end not in need.lines:
            self._cnot(end, line)
        line = line if end is None else end
        for control in sorted(need.lines - {line}):
            self._cnot(control, line)
        if need.is_inverted != (line in self._inverted):
            self._put(line, {})
            self._inverted ^= {line}
        return line
