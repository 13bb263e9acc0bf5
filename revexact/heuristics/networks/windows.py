"""Parts of a wide network that are small enough for truth tables.

A window grows from one gate, and takes in every gate that is a function of its few *leaves*. Its
tables treat the leaves as free inputs, so whatever has the same tables is right in any context.

The windows of a pass are replaced all at once. That makes no cycle, because they are runs of one
topological order: before a window is placed, so is everything that its leaves depend on.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from revexact.core.bits import input_columns, ones
from revexact.core.network import FALSE, Builder, Network, and_levels
from revexact.core.spec import Table
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.annealing import Timing
from revexact.heuristics.networks.chains import Chain
from revexact.runtime.tracker import KeepAlive, watched

_PARTS_OF_SLACK = 8  # whole numbers, so that rounding keeps each AND above its operands


class Window(NamedTuple):
    sources: list[int]  # the nodes that it may read: leaves, and placed functions of them
    gates: list[int]
    outputs: list[int]  # those of its gates that are read outside it
    chain: Chain
    table: Table  # of the sources and the outputs
    timing: Timing | None


class Pass:
    """Disjoint windows at random places of a network, and the network with them replaced."""

    def __init__(
        self, network: Network, source: Random, keep_alive: KeepAlive, max_depth: int | None = None
    ) -> None:
        self._network, self._random, self._keep_alive = network, source, keep_alive
        first = self._first = 1 + len(network.inputs)
        self._operands: list[tuple[int, ...]] = [()] * first
        self._operands += [(node.first >> 1, node.second >> 1) for node in network.nodes]
        self._readers: list[list[int]] = [[] for _ in self._operands]
        for node, operands in watched(enumerate(self._operands), keep_alive, 4096):
            for operand in operands:
                self._readers[operand].append(node)
        self._outputs = {signal >> 1 for signal in network.signals}
        self._levels = self._mixed_levels(source.random())
        self._times = None if max_depth is None else self._schedule(max_depth, source.random())
        self._placed, self._hidden = set(range(first)), set[int]()
        self._steps: list[int | Window] = []
        self.ands = 0  # in its windows

    def _mixed_levels(self, share: float) -> list[float]:
        """Between each node's earliest level and its latest."""
        earliest, latest = [0] * len(self._operands), [0] * len(self._operands)
        gates = range(self._first, len(self._operands))
        for gate in watched(gates, self._keep_alive, 4096):
            earliest[gate] = 1 + max([earliest[each] for each in self._operands[gate]])
        for gate in watched(reversed(gates), self._keep_alive, 4096):
            latest[gate] = min([latest[each] for each in self._readers[gate]], default=0) - 1
        return [
            share * one + (1 - share) * other for one, other in zip(earliest, latest, strict=True)
        ]

    def _schedule(self, max_depth: int, share: float) -> list[int]:
        """A level of ANDs for each node. Windows that keep to them keep the limit."""
        network, earliest = self._network, and_levels(self._network)
        latest = [max(max_depth, network.and_depth)] * len(earliest)
        for gate in watched(reversed(range(self._first, len(latest))), self._keep_alive, 4096):
            due = latest[gate] - 1 if network.nodes[gate - self._first].is_and else latest[gate]
            for operand in self._operands[gate]:
                latest[operand] = min(latest[operand], due)
        latest[: self._first] = earliest[: self._first]
        parts = round(share * _PARTS_OF_SLACK)
        pairs = zip(earliest, latest, strict=True)
        return [one + (other - one) * parts // _PARTS_OF_SLACK for one, other in pairs]

    def windows(self, leaves: int) -> Iterator[Window]:
        gates = range(self._first, len(self._operands))
        roots = self._random.sample(gates, min(-(-len(gates) // leaves), tuning.MOST_ROOTS))
        for root in watched(sorted(roots, key=self._levels.__getitem__), self._keep_alive):
            if root not in self._placed:
                cut, inside = self._grown(root, leaves)
                self._place(cut)
                own = sorted(inside - self._placed)
                if sum(self._network.nodes[gate - self._first].is_and for gate in own) > 1:
                    yield self._window(cut, inside, own)

    def _grown(self, root: int, most: int) -> tuple[set[int], set[int]]:
        """Leaves, and all nodes that they decide. The nodes inside vote for the next leaf."""
        operands, source = self._operands, self._random
        cut, inside, votes = set[int](), set[int](), defaultdict[int, float](float)
        waiting = defaultdict[int, list[int]](list)  # the gates that lack only this operand
        highest = self._levels[root] + source.choice(tuning.LEVELS_ABOVE_THE_ROOT)
        best, leaf = (cut, inside), root
        backwards = source.choice(tuning.VOTES_FOR_OPERANDS)
        while len(cut) <= most + 1 and len(inside) < tuning.MOST_WINDOW_NODES:
            cut.add(leaf)
            pending = [leaf]
            while pending and len(inside) < tuning.MOST_WINDOW_NODES:
                if (node := pending.pop()) in inside:
                    continue
                inside.add(node)
                votes.pop(node, None)
                readers = self._readers[node]
                if len(readers) > tuning.READERS_TO_LOOK_AT:
                    readers = source.sample(readers, tuning.READERS_TO_LOOK_AT)
                for gate in (node, *readers, *waiting.pop(node, ())):
                    missing = [each for each in operands[gate] if each not in inside]
                    if operands[gate] and not missing:
                        cut.discard(gate)
                        pending.append(gate)
                    vote = backwards if gate == node else 1 / len(self._readers[node])
                    vote *= 0.5 + source.random()
                    vote *= tuning.VOTE_OF_A_PLACED_GATE if gate in self._placed else 1
                    for each in missing:
                        waiting[each].append(gate)
                        if each in self._placed or self._levels[each] <= highest:
                            votes[each] += vote
            if len(cut) <= most and len(inside) < tuning.MOST_WINDOW_NODES:
                best = set(cut), set(inside)
            if not votes:
                break
            leaf = max(votes, key=votes.__getitem__)
        return best

    def _place(self, nodes: Iterable[int]) -> None:
        """Leave these as they are, with all that they depend on."""
        found, pending = [], list(nodes)
        while pending:
            if (node := pending.pop()) not in self._placed:
                self._placed.add(node)
                found.append(node)
                pending += self._operands[node]
        self._steps += sorted(found)

    def _window(self, cut: set[int], inside: set[int], gates: list[int]) -> Window:
        nodes, first, own, rows = self._network.nodes, self._first, set(gates), 1 << len(cut)
        columns = dict(zip(sorted(cut), input_columns(len(cut)), strict=True))
        read = cut | {operand for gate in gates for operand in self._operands[gate]}
        for gate in sorted(inside - cut):
            is_and, *signals = nodes[gate - first]
            left, right = (columns[each >> 1] ^ ones(rows) * (each & 1) for each in signals)
            columns[gate] = left & right if is_and else left ^ right
            if is_and:
                read.add(gate)
        sources = sorted(read - own - self._hidden)
        outputs = [g for g in gates if g in self._outputs or not own.issuperset(self._readers[g])]
        chain = Chain.of(sources, ((g, nodes[g - first]) for g in gates), (2 * g for g in outputs))
        given, values = (tuple(columns[node] for node in side) for side in (sources, outputs))
        table = Table(rows, given, values, (ones(rows),) * len(values))
        self.ands += len(chain.factors) // 2
        self._placed |= own
        self._hidden |= own.difference(outputs)
        timing = None
        if times := self._times:
            timing = Timing([times[node] for node in sources], [times[node] for node in outputs])
        self._steps.append(window := Window(sources, gates, outputs, chain, table, timing))
        return window

    def replaced(self, chains: Sequence[Chain | None]) -> Network:
        """With a chain in the place of each window, or its own gates for None."""
        network, builder, rest = self._network, Builder(self._network.inputs), iter(chains)
        self._place(self._outputs)
        new = [FALSE, *builder.inputs, *[FALSE] * len(network.nodes)]
        for step in watched(self._steps, self._keep_alive, 256):
            if isinstance(step, Window) and (chain := next(rest)):
                signals = chain.build(builder, [new[node] for node in step.sources])
                for node, signal in zip(step.outputs, signals, strict=True):
                    new[node] = signal
                continue
            for gate in step.gates if isinstance(step, Window) else (step,):
                is_and, first, second = network.nodes[gate - self._first]
                operands = new[first >> 1] ^ first & 1, new[second >> 1] ^ second & 1
                new[gate] = builder.conjunction(*operands) if is_and else builder.xor(*operands)
        return builder.network(network.outputs, [new[s >> 1] ^ s & 1 for s in network.signals])
