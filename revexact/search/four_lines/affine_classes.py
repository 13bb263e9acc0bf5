"""The 302 classes of four-line permutations under affine maps on both sides (De Cannière, 2007).

What a function's non-linear gates cost, at least, depends only on its class. A class is named by a
hash of the difference table that no affine map changes, since one only permutes rows and columns.
Such a hash could confuse two classes. But it takes 302 different values, which is checked whenever
the classes are listed, and there are no more classes than that: the tests count them by Burnside's
lemma. So it tells them all apart.

Only numpy is used, so that nothing has to be compiled.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.base.errors import CheckError
from revexact.search.four_lines.words import Images, Numbers

CLASSES, AFFINE_MAPS = 302, 322_560
UNREACHABLE = 1 << 60
_STATES = np.arange(16, dtype=np.uint8)
_SUMS = _STATES[:, None] ^ _STATES
_BLOCK = 256  # functions whose difference tables stay in the cache


def _mixed(values: NDArray[np.uint16], salt: int) -> NDArray[np.uint16]:
    values = (values + np.uint16(salt)) * np.uint16(0x88B5)
    values = (values ^ values >> np.uint16(7)) * np.uint16(0xDB2D)
    return values ^ values >> np.uint16(9)


def _hashes(functions: Images) -> Numbers:
    found = np.empty(len(functions), np.int64)
    for start in range(0, len(functions), _BLOCK):
        images = np.ascontiguousarray(functions[start : start + _BLOCK].T)
        changes = images[_SUMS] ^ images
        counts = np.zeros(changes.shape, np.uint8)  # by change of input, of output, and function
        for state in range(16):
            counts += (changes[:, state, None] == _STATES[:, None]).view(np.uint8)
        cells = _mixed(counts.astype(np.uint16), 1)
        columns, rows = (_mixed(cells.sum(axis, np.uint16), 2 + axis) for axis in (0, 1))
        cells = _mixed(cells + columns + rows[:, None], 4)
        pairs_of_rows = _mixed(np.einsum("abf,cbf->acf", cells, cells), 5)
        found[start : start + _BLOCK] = pairs_of_rows.sum((0, 1), np.uint32)
    return found


def _conjugates(controls: int) -> Images:
    """The affine conjugates of a Toffoli gate, up to an affine map after them."""
    if controls == 3:
        exchanged = ({a: b, b: a} for a, b in combinations(range(16), 2))
        return np.array([[pair.get(x, x) for x in range(16)] for pair in exchanged], np.uint8)
    odd = np.bitwise_count(_STATES[:, None] & _STATES) & 1
    planes = [(a, b) for a, b in combinations(range(1, 16), 2) if b < a ^ b]
    return np.array(
        [
            _STATES ^ t * (odd[a] & odd[b])
            for t in range(1, 16)
            for a, b in planes
            if not odd[a, t] | odd[b, t]
        ],
        np.uint8,
    )


class _Classes(NamedTuple):
    hashes: Numbers  # in rising order, which numbers the classes
    members: Images  # one of each
    by_toffoli: Numbers

    def numbers(self, functions: Images) -> Numbers:
        return np.searchsorted(self.hashes, _hashes(functions))


@cache
def _classes() -> _Classes:
    """Toffoli gates lead from the identity to all even functions, and between all odd ones."""
    toffolis, new = _conjugates(2), np.array([_STATES, _conjugates(3)[0]])
    names = _hashes(new).tolist()
    members, neighbours = dict(zip(names, new, strict=True)), dict[int, Numbers]()
    while names:
        products = toffolis[:, np.array([members[name] for name in names])].reshape(-1, 16)
        hashes = _hashes(products)
        neighbours.update(zip(names, hashes.reshape(len(toffolis), -1).T, strict=True))
        found = dict(zip(hashes.tolist(), range(len(hashes)), strict=True))
        names = [name for name in found if name not in members]
        members.update((name, products[found[name]]) for name in names)
    if len(members) != CLASSES:
        raise CheckError("internal error: the affine classes are not told apart")
    order = sorted(members)
    by_toffoli = np.searchsorted(order, np.array([neighbours[name] for name in order]))
    return _Classes(np.array(order), np.array([members[name] for name in order]), by_toffoli)


@cache
def _neighbours(controls: int) -> Numbers:
    """For each class, the classes that one gate with so many controls leads to."""
    classes = _classes()
    if controls == 2:
        return classes.by_toffoli
    products = _conjugates(controls)[:, classes.members].reshape(-1, 16)
    return classes.numbers(products).reshape(-1, CLASSES).T


class NonlinearCosts:
    """The least cost of non-linear gates with these prices, which go by the number of controls."""

    def __init__(self, prices: Mapping[int, int]) -> None:
        costs, before = np.full(CLASSES, UNREACHABLE), None
        costs[_classes().numbers(_STATES[None])] = 0
        while before is None or (costs != before).any():
            before = costs
            for controls, price in prices.items():
                costs = np.minimum(costs, costs[_neighbours(controls)].min(axis=1) + price)
        self.by_class: Numbers = costs

    def __call__(self, functions: Images) -> Numbers:
        return self.by_class[_classes().numbers(functions)]


def class_sizes() -> list[int]:
    """As many exchanges of two states lead from one class to another as lead back."""
    neighbours = _neighbours(3).tolist()
    waiting = [int(_classes().numbers(_STATES[None])[0])]
    sizes = {waiting[0]: Fraction(AFFINE_MAPS)}
    for here in waiting:
        for there in sorted(set(neighbours[here]) - sizes.keys()):
            ratio = Fraction(neighbours[here].count(there), neighbours[there].count(here))
            sizes[there] = sizes[here] * ratio
            waiting.append(there)
    return [int(sizes[number]) for number in range(CLASSES)]
