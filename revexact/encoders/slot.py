"""The variables that choose one gate of a network, shared by all network encodings.

Every gate inverts its target lines when it fires. A Toffoli gate has one target. A Fredkin gate has
two, and fires only when they differ. A Peres gate is a Toffoli gate with two controls, of which
one, the *second* target, is also inverted when the other holds. Each gate of the library is
exactly one assignment to these variables, and an empty slot is all zeros.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations

from revexact.base import limits
from revexact.core.gates import PERES_KINDS, Gate, Kind, make_gate
from revexact.core.library import Library
from revexact.model.constraints import FALSE, TRUE, constant, holds
from revexact.model.model import Model


class Slot:
    def __init__(self, model: Model, library: Library, index: int, optional: bool) -> None:
        self.model, self.library, self.name = model, library, f"gate[{index}]"
        self.lines = range(library.lines)
        self.active = self._variable("active") if optional else TRUE
        self._choose_targets()
        self._choose_controls()
        self._restrict_to_library()

    def _variable(self, name: str, exists: bool = True) -> int:
        literal = self.model.new_variable() if exists else FALSE
        self.model.names[f"{self.name}.{name}"] = literal
        return literal

    def _choose_targets(self) -> None:
        model, library = self.model, self.library
        writable = [line for line in self.lines if line not in library.read_only]
        singles = writable if library.toffoli or library.peres else []
        self.single = [model.new_variable() if line in singles else FALSE for line in self.lines]
        pairs = combinations(writable, 2) if library.fredkin else ()
        self.pair = {pair: model.new_variable() for pair in pairs}
        options = [-self.active, *self.single, *self.pair.values()]
        self.target_options = [option for option in options if option != FALSE]
        model.add_exactly_one(self.target_options)
        self.swap = model.names[f"{self.name}.fredkin"] = model.any_of(self.pair.values())
        self.target = []
        for line in self.lines:
            swapped = [chosen for pair, chosen in self.pair.items() if line in pair]
            self.target.append(model.any_of([self.single[line], *swapped]))
            model.names[f"{self.name}.target[{line}]"] = self.target[line]

    def _choose_controls(self) -> None:
        model, library = self.model, self.library
        signed = library.negative_controls or library.peres
        self.positive = [self._variable(f"positive[{line}]") for line in self.lines]
        self.negative = [self._variable(f"negative[{line}]", signed) for line in self.lines]
        self.second = [
            self._variable(f"second[{line}]", library.peres and line not in library.read_only)
            for line in self.lines
        ]
        self.split = self._variable("split", library.peres and library.negative_controls)
        self.control = [model.any_of(p) for p in zip(self.positive, self.negative, strict=True)]
        self.peres = model.names[f"{self.name}.peres"] = model.any_of(self.second)
        model.add_at_most_one(self.second)
        model.add_clause(-self.peres, -self.swap)
        model.add_clause(-self.split, self.peres)
        for line in self.lines:
            model.add_clause(-self.control[line], -self.target[line])
            model.add_clause(-self.control[line], self.active)
            model.add_clause(-self.positive[line], -self.negative[line])
            model.add_clause(-self.second[line], self.control[line])
            if not library.negative_controls:  # a negative second target is the inverse Peres gate
                model.add_clause(-self.negative[line], self.second[line])

    def _restrict_to_library(self) -> None:
        model, library = self.model, self.library
        families = (
            ([self.active, -self.swap, -self.peres], library.toffoli, library.lines - 1),
            ([self.swap], library.fredkin, library.lines - 2),
            ([self.peres], frozenset({2}), library.lines - 1),
        )
        for is_family, allowed, possible in families:
            if FALSE in is_family or len(allowed) == possible + 1:
                continue
            unless, most = [-literal for literal in is_family], max(allowed, default=-1)
            model.add_clause(*unless, -self._controls_at_least[most + 1])
            for count in set(range(most)) - allowed:
                has_count = _exactly(count, self._controls_at_least)
                model.add_clause(*unless, *(-literal for literal in has_count))
        if library.one_read_only_control:
            model.add_at_most_one(self.control[line] for line in sorted(library.read_only))
        if library.coupling is not None:
            self._restrict_to_coupling()

    def _restrict_to_coupling(self) -> None:
        model = self.model
        used = [model.any_of(either) for either in zip(self.control, self.target, strict=True)]
        options = [
            model.all_of(used[line] if line in part else -used[line] for line in self.lines)
            for part in _connected_sets(self.library)
        ]
        model.add_clause(-self.active, *options)

    @cached_property
    def _controls_at_least(self) -> list[int]:
        return self.model.counter(self.control, max(self.library.widest, 1))

    @cached_property
    def _negatives_at_least(self) -> list[int]:
        return self.model.counter(self.negative, self.library.widest)

    @cached_property
    def writes(self) -> list[int]:
        return [self.model.any_of(either) for either in zip(self.target, self.second, strict=True)]

    @cached_property
    def reads(self) -> list[int]:
        """The lines whose values can decide whether the gate changes anything."""
        swapped = [self.model.all_of([self.swap, target]) for target in self.target]
        return [self.model.any_of(either) for either in zip(self.control, swapped, strict=True)]

    @property
    def details(self) -> list[int]:
        """With `target`, these bits tell each gate from every other."""
        return [*self.positive, *self.negative, *self.second, self.split]

    def firing(self, state: Sequence[int]) -> tuple[int, int]:
        """Whether the targets, and whether the second target, are inverted in this state."""
        model = self.model
        blocks = [self.blocks(line, value) for line, value in enumerate(state)]
        stuck = model.new_variable() if self.pair else FALSE
        model.add_clause(self.swap, -stuck)
        for (first, other), chosen in self.pair.items():
            model.add_equal(state[first], state[other], chosen, stuck)
            model.add_equal(state[first], -state[other], chosen, -stuck)
        fires = -model.any_of([-self.active, stuck, *blocks])
        if self.peres == FALSE:
            return fires, FALSE
        second_fires = model.new_variable()
        model.add_clause(self.peres, -second_fires)
        for line in self.lines:
            is_shared = (self.peres, self.control[line], -self.second[line])
            model.add_equal(second_fires, -blocks[line], -self.split, *is_shared)
            model.add_equal(second_fires, blocks[line], self.split, *is_shared)
        return fires, second_fires

    def blocks(self, line: int, value: int) -> int:
        """Whether a control on this line keeps the gate from firing."""
        model = self.model
        on_zero = model.all_of([self.positive[line], -value])
        return model.any_of([on_zero, model.all_of([self.negative[line], value])])

    def price_terms(self, price: Callable[[Gate], int], cheapest: int) -> list[tuple[int, int]]:
        """Terms whose sum is the price of the slot's gate."""
        shapes = self.library.shapes()
        priced = {(gate.kind, len(gate.controls), price(gate)) for gate in shapes}
        polarity_matters = len(priced) > len({shape[:2] for shape in priced})
        by_price: dict[int, list[int]] = {}
        for gate in shapes:
            if price(gate) > cheapest and (polarity_matters or not gate.negative):
                is_shape = self.model.all_of(self._has_shape(gate, polarity_matters))
                by_price.setdefault(price(gate), []).append(is_shape)
        extras = [(p - cheapest, self.model.any_of(found)) for p, found in by_price.items()]
        return [(cheapest, self.active), *extras]

    def _has_shape(self, gate: Gate, polarity_matters: bool) -> list[int]:
        negative = _negative_lines(gate)
        if gate.kind in PERES_KINDS:
            shape = [self.peres]
            if polarity_matters:
                pairs = zip(self.second, self.negative, strict=True)
                second_is_negative = self.model.any_of(map(self.model.all_of, pairs))
                shape.append(second_is_negative * constant(gate.targets[0] in negative))
                shape.append(self.split * constant(gate.kind is Kind.PERES_SPLIT))
        else:
            is_kind = [self.swap] if gate.kind is Kind.FREDKIN else [-self.swap, -self.peres]
            shape = [self.active, *is_kind, *_exactly(len(gate.controls), self._controls_at_least)]
        if polarity_matters:
            shape += _exactly(len(negative), self._negatives_at_least)
        return shape

    def literals_for(self, gate: Gate) -> list[int]:
        """Literals that are all true exactly when the slot holds this gate."""
        if gate not in self.library:
            return [FALSE]
        is_peres, negative = gate.kind in PERES_KINDS, _negative_lines(gate)
        wanted = (
            (self.target, gate.targets[is_peres:]),
            (self.positive, set(gate.controls) - negative),
            (self.negative, negative),
            (self.second, gate.targets[:is_peres]),
        )
        found = [
            bits[line] * constant(line in chosen) for bits, chosen in wanted for line in self.lines
        ]
        return [*found, self.split * constant(gate.kind is Kind.PERES_SPLIT)]

    def decode(self, true: frozenset[int]) -> Gate | None:
        targets, controls, negative, second = (
            [line for line in self.lines if holds(bits[line], true)]
            for bits in (self.target, self.control, self.negative, self.second)
        )
        if second:
            kind = Kind.PERES_SPLIT if holds(self.split, true) else Kind.PERES
            return Gate.peres(sum(controls) - second[0], second[0], targets[0], negative, kind)
        kind = Kind.FREDKIN if len(targets) == 2 else Kind.TOFFOLI
        return make_gate(kind, targets, controls, negative) if targets else None


def _exactly(count: int, at_least: Sequence[int]) -> list[int]:
    return [at_least[count], -at_least[count + 1]]


def _negative_lines(gate: Gate) -> set[int]:
    return {*gate.negative, *gate.targets[: gate.kind is Kind.PERES_INVERSE]}


def _connected_sets(library: Library) -> Iterator[frozenset[int]]:
    """Every connected set of lines that one gate could fill."""
    sets = {frozenset({line}) for line in range(library.lines)}
    yield from sorted(sets, key=sorted)
    for _ in range(library.widest - 1):
        sets = {s | {new} for s in sets for line in s for new in library.neighbours[line] - s}
        limits.COUPLED_SETS.check(len(sets))
        yield from sorted(sets, key=sorted)
