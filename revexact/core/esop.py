"""Exclusive sums of products, what they cost, and their check against a spec."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb, inf
from typing import NamedTuple

from revexact.base.arguments import listed, settle
from revexact.base.errors import CheckError, InputError, excerpt
from revexact.base.limits import ESOP_INPUTS, ESOP_OUTPUTS
from revexact.core.bits import lines_of, to_words
from revexact.core.circuit import Circuit, Embedding, Port, as_label, line_names, numbered, ports
from revexact.core.costs import quantum_cost
from revexact.core.gates import Gate, Kind
from revexact.core.spec import Spec

COSTS = ("cubes", "literals", "quantum")
# Truth tables of so many bits are minimised in a moment, and proven in seconds.
EASY_BITS, PROVABLE_BITS = 32, 64
_LITERALS_A_CUBE = 256  # more than the literals in any minimal ESOP of PROVABLE_BITS


class Cube(NamedTuple):
    """A product of literals, as words whose most significant bit is the first input or output."""

    care: int  # the inputs that it has a literal of
    value: int  # those of them that are not negated
    outputs: int  # the outputs that it is added to

    def text(self, inputs: int, outputs: int) -> str:
        """The cube as a line of a PLA."""
        symbols = zip(f"{self.care:0{inputs}b}", f"{self.value:0{inputs}b}", strict=True)
        product = "".join(value if care == "1" else "-" for care, value in symbols)
        return f"{product} {self.outputs:0{outputs}b}"


@dataclass(frozen=True)
class Esop:
    """An exclusive sum of products. Each cube is a product, and names the outputs that have it."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    cubes: tuple[Cube, ...]

    def __post_init__(self) -> None:
        inputs, outputs = (
            tuple(map(as_label, listed("the labels", side))) for side in (self.inputs, self.outputs)
        )
        cubes = tuple(cube if type(cube) is Cube else Cube(*cube) for cube in self.cubes)
        if any(
            value & ~care or care >> len(inputs) or chosen >> len(outputs)
            for care, value, chosen in cubes
        ):
            raise InputError(
                "a cube has bits beyond its literals, the inputs or the outputs", "Clear those bits"
            )
        settle(self, inputs=inputs, outputs=outputs, cubes=cubes)

    @property
    def literals(self) -> int:
        """The number of literals in all cubes together."""
        return sum(cube.care.bit_count() for cube in self.cubes)

    def cascade(self, not_gates: bool = False) -> Circuit:
        """One Toffoli gate for each cube and output, onto lines that start at 0.

        Negated literals are negative controls or, with `not_gates`, NOT gates on the inputs.
        The inputs end as they began.
        """
        width, gates, inverted = len(self.inputs), list[Gate](), 0
        for care, value, outputs in self.cubes:
            negated = care & ~value
            if not_gates:
                gates += map(Gate.toffoli, lines_of((inverted ^ negated) & care, width))
                inverted, negated = inverted & ~care | negated, 0
            controls, negative = tuple(lines_of(care, width)), tuple(lines_of(negated, width))
            for output in lines_of(outputs, len(self.outputs)):
                gates.append(Gate(Kind.TOFFOLI, (width + output,), controls, negative))
        gates += map(Gate.toffoli, lines_of(inverted, width))
        embedding = Embedding(
            line_names(self.inputs + numbered("y", len(self.outputs))),
            ports(self.inputs),
            tuple(Port(label, width + line) for label, line in ports(self.outputs)),
            (None,) * width + (0,) * len(self.outputs),
        )
        return Circuit(embedding, tuple(gates))


@dataclass(frozen=True)
class EsopProblem:
    spec: Spec
    cost: str = "cubes"

    def __post_init__(self) -> None:
        ESOP_INPUTS.check(self.inputs)
        ESOP_OUTPUTS.check(self.outputs)
        if not self.inputs or not self.outputs:
            raise InputError("the function has no input or no output", "Give it one of each")
        if self.cost not in COSTS:
            raise InputError(
                f"unknown ESOP cost {excerpt(self.cost)}", f"Choose {', '.join(COSTS)}"
            )

    @property
    def inputs(self) -> int:
        return len(self.spec.inputs)

    @property
    def outputs(self) -> int:
        return len(self.spec.outputs)

    @property
    def bits(self) -> int:
        return self.spec.rows * self.outputs

    @cached_property
    def prices(self) -> tuple[int, ...]:
        """The price of a cube by its number of literals. It never falls as they grow."""
        counts = range(self.inputs + 1)
        if self.cost == "quantum":
            lines = self.inputs + self.outputs
            return tuple(quantum_cost(Gate.toffoli(count, range(count)), lines) for count in counts)
        return tuple(counts if self.cost == "literals" else (1 for _ in counts))

    @property
    def ranking_prices(self) -> tuple[int, ...]:
        """The same, but so that the literals decide between ESOPs with as many cubes."""
        if self.cost != "cubes":
            return self.prices
        return tuple(range(_LITERALS_A_CUBE, _LITERALS_A_CUBE + self.inputs + 1))

    @property
    def pays_each_output(self) -> bool:
        return self.cost == "quantum"

    def price(self, cube: Cube) -> int:
        times = cube.outputs.bit_count() if self.pays_each_output else 1
        return self.prices[cube.care.bit_count()] * times

    def cost_floor(self, cubes: int) -> float:
        """The least that so many different cubes can cost."""
        total = 0
        for literals, price in enumerate(self.prices):
            taken = min(cubes, comb(self.inputs, literals) << literals)
            total, cubes = total + taken * price, cubes - taken
        return inf if cubes else total

    def esop(self, cubes: Iterable[Cube]) -> Esop:
        """These cubes in order, with equal products joined."""
        outputs: dict[tuple[int, int], int] = {}
        for care, value, chosen in cubes:
            outputs[care, value] = outputs.get((care, value), 0) ^ chosen
        joined = (Cube(*product, chosen) for product, chosen in outputs.items() if chosen)
        return Esop(self.spec.inputs, self.spec.outputs, tuple(sorted(joined, reverse=True)))

    @cached_property
    def _wanted(self) -> tuple[int, int]:
        sides = (to_words(side, self.spec.rows) for side in (self.spec.values, self.spec.cares))
        values, cares = ("".join([f"{w:0{self.outputs}b}" for w in side[::-1]]) for side in sides)
        return int(values, 2), int(cares, 2)

    def checked_cost(self, esop: Esop) -> int:
        """The cost of an ESOP. Raise CheckError unless it is right on every row that matters."""
        values, cares = self._wanted
        fits = (len(esop.inputs), len(esop.outputs)) == (self.inputs, self.outputs)
        if not fits or (_table(esop.cubes, self.inputs, self.outputs) ^ values) & cares:
            raise CheckError("internal error: an engine returned an ESOP that fails evaluation")
        return sum(map(self.price, esop.cubes))


def _table(cubes: Sequence[Cube], inputs: int, outputs: int) -> int:
    """The output words of all rows, side by side, over the last `inputs` inputs."""
    if not inputs or not cubes:
        word = 0
        for cube in cubes:
            word ^= cube.outputs
        return word
    bit = 1 << (inputs - 1)
    parts: tuple[list[Cube], ...] = ([], [], [])
    for cube in cubes:
        parts[bool(cube.care & bit) + bool(cube.value & bit)].append(cube)
    either, low, high = (_table(part, inputs - 1, outputs) for part in parts)
    return (high ^ either) << outputs * bit | low ^ either
