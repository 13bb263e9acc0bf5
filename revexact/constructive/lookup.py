"""A table's oracle at about one Toffoli gate a word, by unary iteration (Babbush et al., 2018).

The products of the inputs form a tree: each is its parent times one more input. A walk through the
tree holds one product on each level, and adds it to the targets whose polynomials have it. Going
from one child to the next takes one gate, as px + py = p(x + y). The products of the last few
inputs are *held* throughout, so that the tree ends early.

With too few clean lines, one line stands for a *group* of inputs, and is 1 on one of their cubes
at a time. There the group's own lines have known values, so they can hold those last products
(Khattar and Gidney, 2024). Elsewhere they hold nonsense, but that is multiplied by 0.

With none, the tree is on borrowed lines. What a walk adds is linear in their first values, so two
walks that differ only at the root add just the root's part.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from operator import xor
from typing import NamedTuple

from revexact.constructive.room import Room, fanned_out, on_clean_line
from revexact.core.bits import lines_of, set_bits
from revexact.core.gates import Gate
from revexact.core.gf2 import Basis
from revexact.runtime.tracker import KeepAlive

Words = Sequence[int]  # by row, with a bit for each output. The first input is the highest bit
Cube = dict[int, int]  # some lines' values
_MOST_HELD_INPUTS = 6
_BORROWING_GATES_A_WORD = 2.8


class Partition(NamedTuple):
    """How the inputs are dealt out, from the first on. The tree has those that are left."""

    groups: tuple[int, ...]
    held: int
    holds_on_a_group: bool


def partitions(room: Room) -> list[Partition | None]:
    """Those that the clean lines allow, from the fewest Toffoli gates for a dense table."""
    inputs, found = len(room.inputs), dict[Partition | None, float]()
    found[None] = _BORROWING_GATES_A_WORD * 2**inputs
    for held, first, second in product(range(1, _MOST_HELD_INPUTS + 1), *[range(inputs)] * 2):
        groups, tree = tuple(filter(None, (first, second))), inputs - first - second - held
        products = 2**held - held - 1
        spare = len(room.clean) - (len(groups) + tree if groups else max(tree - 1, 0))
        on_a_group = spare < products
        if tree < 0 or spare < 0 or first == 1 or (second and not first):
            continue
        if on_a_group and (products > first or room.library.read_only):
            continue
        leaves = min(len(room.targets), 2**held - 1) + (1.5 if tree else 0)
        for_groups = 2**first * (2 * first) + (2 ** (first + second) * 2 * second if second else 0)
        holding = 2 * products * (2**first if on_a_group else 1)
        found[Partition(groups, held, on_a_group)] = (
            2 ** (inputs - held) * leaves + for_groups + holding
        )
    return sorted(found, key=found.__getitem__)


def lookup_gates(
    words: Words, room: Room, partition: Partition | None, alive: KeepAlive
) -> list[Gate]:
    """Without a `partition`, no line has to be clean."""
    walk = _Walk(room, partition.held if partition else 1, alive)
    if partition is None:
        walk.on_borrowed_lines([], words, room.inputs, [*room.clean, *room.idle])
    elif partition.holds_on_a_group:
        walk.through_groups(None, words, room.inputs, room.clean, partition.groups, holds=True)
    else:
        holding = walk.hold(room.clean[::-1])
        walk.gates += holding
        left = room.clean[: len(room.clean) - len(holding)]
        walk.through_groups(None, words, room.inputs, left, partition.groups)
        walk.gates += holding[::-1]
    return walk.gates


def _halves(words: Words) -> tuple[Words, Words]:
    """f0 and f1, for f = f0 + x f1 with the first input x."""
    half = len(words) // 2
    return words[:half], list(map(xor, words[:half], words[half:]))


class _Walk:
    def __init__(self, room: Room, held: int, alive: KeepAlive) -> None:
        self._room, self._alive, self.gates = room, alive, list[Gate]()
        self._last = room.inputs[max(len(room.inputs) - held, 0) :]
        self._line_of = {1 << bit: line for bit, line in enumerate(reversed(self._last))}

    def hold(self, lines: Sequence[int]) -> list[Gate]:
        """The gates that put the last inputs' products on the first of these lines."""
        gates, monomials = [], (w for w in range(1 << len(self._last)) if w.bit_count() > 1)
        for word, line in zip(monomials, lines, strict=False):
            self._line_of[word], lowest = line, word & -word
            gates.append(Gate.toffoli(line, [self._line_of[lowest], self._line_of[word ^ lowest]]))
        return gates

    def through_groups(
        self,
        root: int | None,
        words: Words,
        inputs: Sequence[int],
        clean: Sequence[int],
        groups: Sequence[int],
        holds: bool = False,
    ) -> None:
        """Add the table times the `root` line, cube by cube of the first group."""
        if not groups:
            self._through_tree(root, words, inputs, clean)
            return
        size, rows, before = groups[0], len(words) >> groups[0], None
        for step in range(1 << size):
            number = step ^ step >> 1  # in Gray's order, one gate leads to the next cube
            if not any(part := words[number * rows : (number + 1) * rows]):
                continue
            high = [inputs[index] for index in lines_of(number, size)]
            cube = {line: int(line in high) for line in inputs[:size]}
            self._select(root, before, cube, clean)
            holding = self.hold(list(cube)) if holds else []
            holding[:0] = [
                Gate.toffoli(gate.targets[0]) for gate in holding if cube[gate.targets[0]]
            ]
            self.gates += holding
            self.through_groups(clean[0], part, inputs[size:], clean[1:], groups[1:])
            self.gates += holding[::-1]
            before = cube
        self._select(root, before, None, clean)

    def _select(
        self, root: int | None, before: Cube | None, after: Cube | None, clean: Sequence[int]
    ) -> None:
        cubes = [cube for cube in (before, after) if cube]
        if before and after and len(before.items() ^ after.items()) == 2:
            cubes = [dict(before.items() & after.items())]
        for cube in cubes:
            controls = [*cube] if root is None else [root, *cube]
            gate = Gate.toffoli(clean[0], controls, [line for line in cube if not cube[line]])
            self.gates += on_clean_line(gate, clean[1:], self._room.library)

    def on_borrowed_lines(
        self, factors: list[int], words: Words, inputs: Sequence[int], idle: Sequence[int]
    ) -> None:
        """Add the table times these inputs. Each input that is split off is one more to borrow."""
        if not any(words):
            return
        lines = [*idle, *factors]
        if not any(map(xor, words, words[1:])):
            self.gates += fanned_out(self._targets(words[0]), factors)
        elif idle and len(lines) >= len(inputs) > 2 and len(factors) > 1:
            for _ in range(2):
                self._through_tree(lines[0], words, inputs, lines[1:])
                self.gates.append(Gate.toffoli(lines[0], factors))
        else:
            without, with_it = _halves(words)
            self.on_borrowed_lines(factors, without, inputs[1:], [*idle, inputs[0]])
            self.on_borrowed_lines([*factors, inputs[0]], with_it, inputs[1:], idle)

    def _through_tree(
        self, root: int | None, words: Words, inputs: Sequence[int], lines: Sequence[int]
    ) -> None:
        self._alive()
        leaves, factor = dict[int, int](), list[int]()
        for index, line in enumerate(inputs[: len(inputs) - len(self._last)]):
            words, child = _halves(words)
            if not any(map(xor, child, child[1:])):  # a constant needs no line
                leaves[line] = child[0]
            elif root is None:
                self._through_tree(line, child, inputs[index + 1 :], lines)
            else:
                self._multiply(root, [*factor, line], lines[:1])
                self._through_tree(lines[0], child, inputs[index + 1 :], lines[1:])
                factor = [line]
        if root is not None and factor:
            self._multiply(root, factor, lines[:1])
        constant, *others = _coefficients(words)
        leaves.update((self._line_of[word], each) for word, each in enumerate(others, 1))
        if constant:
            self.gates += fanned_out(self._targets(constant), [] if root is None else [root])
        self._add_leaves(root, leaves)

    def _add_leaves(self, root: int | None, leaves: dict[int, int]) -> None:
        """Each line times the root, onto its outputs, by as many gates as those have rank."""
        basis, sums = Basis(), defaultdict[int, list[int]](list)
        for line, outputs in leaves.items():
            for index in set_bits(basis.add(outputs)):
                sums[index].append(line)
        for index, outputs in enumerate(basis.vectors):
            self._multiply(root, sums[index], self._targets(outputs))

    def _multiply(self, root: int | None, summed: Sequence[int], targets: Sequence[int]) -> None:
        writable = [line for line in summed if line not in self._room.library.read_only]
        if root is None or not writable:
            for line in summed:
                self.gates += fanned_out(targets, [line] if root is None else [root, line])
            return
        adding = [Gate.toffoli(writable[0], [line]) for line in summed if line != writable[0]]
        self.gates += [*adding, *fanned_out(targets, [root, writable[0]]), *adding[::-1]]

    def _targets(self, outputs: int) -> list[int]:
        return [self._room.targets[output] for output in set_bits(outputs)]


def _coefficients(words: Words) -> Iterator[int]:
    """For each product of the inputs, the outputs whose polynomials have it."""
    if len(words) == 1:
        yield words[0]
    else:
        for half in _halves(words):
            yield from _coefficients(half)
