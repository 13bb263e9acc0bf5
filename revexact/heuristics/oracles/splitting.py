"""A network that does not fit its lines, cut into pieces that do.

Each half of the outputs reads only a part of the network. A single output is cut at an input, into
the two cofactors. One clean line then says whether the inputs are in a piece's cube, and is a
factor of all that the piece adds. Where it is 1, the cube's own lines have known values and so are
clean too (Khattar and Gidney, 2024). So each cut leaves less to do, and one more line to do it on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

from revexact.constructive import pebbling
from revexact.constructive.network_gates import MOST_SHARED, Sharing, Wiring
from revexact.constructive.products import Products, forms_of, products_of
from revexact.constructive.rewrite import into_library
from revexact.constructive.room import Room, on_clean_line, on_idle_lines
from revexact.core.costs import TOFFOLI, Cost
from revexact.core.gates import Gate
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.heuristics.oracles.lookups import lookups
from revexact.runtime.tracker import KeepAlive

Gates = list[Gate]
Work = Generator[int, None, Gates | None]  # it tells the effort of each step
_MOST_LOOKED_UP_INPUTS = 10
_MOST_GATES, _LARGEST_CUBE, _INPUTS_TRIED = 200_000, 200, 4
_PRODUCTS_A_PEBBLE = 4  # with more, the pebble game is slow and mostly fails
_EFFORT_A_GATE = 50_000


class Splitting:
    def __init__(self, room: Room, cost: Cost, alive: KeepAlive) -> None:
        self._room, self._cost, self._alive = room, cost, alive
        self._gates_left = _MOST_GATES

    def gates(self, network: Network) -> Work:
        """None if the pieces would be too many."""
        return (yield from self._by_outputs(network, self._room))

    def _price(self, gates: Gates) -> int:
        library = self._room.library
        spelt = into_library(gates, library, self._alive)
        return _MOST_GATES**2 if spelt is None else self._cost.total(spelt, library.lines)

    def _by_outputs(self, network: Network, room: Room) -> Work:
        whole = yield from self._whole(network, room, [])
        count = len(room.targets)
        if count == 1:
            return whole if whole is not None else (yield from self._by_inputs(network, room, {}))
        if whole is not None and _toffolis(whole) <= 2 * network.and_count:
            return whole  # no AND is made twice
        gates = Gates()
        for half in (slice(count // 2), slice(count // 2, count)):
            waiting = room.targets[half.stop :] if room.has_clean_targets else []
            own = room._replace(targets=room.targets[half], clean=[*room.clean, *waiting])
            part = replace(network, outputs=network.outputs[half], signals=network.signals[half])
            if (found := (yield from self._by_outputs(_cofactor(part, {}), own))) is None:
                return whole
            gates += found
        return gates if whole is None else min(whole, gates, key=self._price)

    def _by_inputs(self, network: Network, room: Room, cube: dict[int, int]) -> Work:
        """The network is that of the `cube`, which has a value for some inputs."""
        if not room.clean or len(cube) == _LARGEST_CUBE:
            return None
        readers = Counter(_inputs_read(network))  # those nearest to the output come first
        busiest = [index for index, _ in readers.most_common(_INPUTS_TRIED)]
        choices = {
            index: [_cofactor(network, {index: value}) for value in (FALSE, TRUE)]
            for index in [*readers][:_INPUTS_TRIED] + busiest
        }
        index = min(choices, key=lambda each: sum(part.and_count for part in choices[each]))
        yield _EFFORT_A_GATE * len(choices) * len(network.nodes) // 4
        gates = Gates()
        for value, part in enumerate(choices[index]):
            longer = cube | {index: value}
            if (found := (yield from self._in_cube(part, room, longer))) is not None:
                self._gates_left -= len(found)
            elif self._gates_left > 0:
                found = yield from self._by_inputs(part, room, longer)
            if found is None or self._gates_left <= 0:
                return None
            gates += found
        return gates

    def _in_cube(self, network: Network, room: Room, cube: dict[int, int]) -> Work:
        if network.signals == (FALSE,):
            return []
        values = {room.inputs[index]: value for index, value in cube.items()}
        selector, zeros = room.clean[0], [line for line, value in values.items() if not value]
        builder = Builder([*network.inputs, "selector"])
        (output,) = builder.copy(network, builder.inputs[:-1])
        selected = builder.network(
            network.outputs, [builder.conjunction(output, builder.inputs[-1])]
        )
        inner = room._replace(inputs=[*room.inputs, selector], clean=room.clean[1:])
        if (gates := (yield from self._whole(selected, inner, list(values)))) is None:
            return None
        before = on_clean_line(Gate.toffoli(selector, values, zeros), inner.clean, room.library)
        before += (Gate.toffoli(line) for line, value in values.items() if value)
        return [*before, *gates, *before[::-1]]

    def _whole(self, network: Network, room: Room, conditional: Sequence[int]) -> Work:
        found = [*self._wired(network, room, conditional)]
        yield _EFFORT_A_GATE * (len(Sharing) * len(network.nodes) + sum(map(len, found)))
        if not found or _toffolis(min(found, key=self._price)) > 2 * network.and_count:
            support = sorted(set(_inputs_read(network)))
            if len(support) <= _MOST_LOOKED_UP_INPUTS:
                found.append(next(self._looked_up(network, room, support)))
                yield _EFFORT_A_GATE * len(found[-1])
        return min(found, key=self._price, default=None)

    def _wired(self, network: Network, room: Room, conditional: Sequence[int]) -> Iterator[Gates]:
        """Only gates that are undone by their mirror image may use the `conditional` lines."""
        ample = room._replace(clean=[*room.clean, *conditional])
        for products in forms_of(products_of(network), room.library.lines, self._alive):
            for sharing in Sharing if len(products.factors) <= MOST_SHARED else ():
                gates = (wiring := Wiring(products, ample)).onto(sharing, self._alive)
                if wiring.fits:
                    yield on_idle_lines(gates, room.clean, room.library)
                    break
            else:
                yield from self._pebbled(products, room)

    def _pebbled(self, products: Products, room: Room) -> Iterator[Gates]:
        reads, pebbles = products.reads(), len(room.clean)
        if len(products.inner()) > _PRODUCTS_A_PEBBLE * pebbles:
            return
        if (moves := pebbling.pebbled(reads, pebbles, self._alive)) is not None:
            gates = (wiring := Wiring(products, room)).pebbled(moves, self._alive)
            if wiring.fits:
                yield on_idle_lines(gates, room.clean, room.library)

    def _looked_up(self, network: Network, room: Room, support: Sequence[int]) -> Iterator[Gates]:
        builder = Builder(network.inputs[index] for index in support)
        signal_of = dict(zip(support, builder.inputs, strict=True))
        signals = builder.copy(network, [signal_of.get(i, FALSE) for i in range(len(room.inputs))])
        table = builder.network(network.outputs, signals).table()
        own = room._replace(inputs=[room.inputs[index] for index in support])
        return lookups(table, own, self._alive)


def _toffolis(gates: Gates) -> int:
    return TOFFOLI.total(gates, 0)


def _inputs_read(network: Network) -> list[int]:
    """An entry for each time, by a breadth-first search from the outputs."""
    count, nodes, seen = (
        len(network.inputs),
        [signal >> 1 for signal in network.signals],
        set[int](),
    )
    for node in nodes:
        if node > count and node not in seen:
            seen.add(node)
            nodes += (signal >> 1 for signal in network.nodes[node - count - 1][1:])
    return [node - 1 for node in nodes if 0 < node <= count]


def _cofactor(network: Network, values: dict[int, int]) -> Network:
    builder = Builder(network.inputs)
    inputs = [values.get(index, signal) for index, signal in enumerate(builder.inputs)]
    return builder.network(network.outputs, builder.copy(network, inputs))
