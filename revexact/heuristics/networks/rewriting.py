"""Rewrite networks on all cores: whole ones side by side, or one network's windows."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from revexact.core.network import Network, and_levels
from revexact.core.spec import Table
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.annealing import Prices, Timing, Walk
from revexact.heuristics.networks.chains import Chain
from revexact.heuristics.networks.windows import Pass, Window
from revexact.runtime.compiled import Threads
from revexact.runtime.tracker import KeepAlive, watched

# Work that tells the effort of each step on one core and any network that it gave,
# and ends with its results.
Steps = Generator[tuple[int, Network | None], None, list[Network]]


def rank(network: Network, max_depth: int | None) -> tuple[int, int, int]:
    """By how much its outputs are too deep in all, its ANDs, and its gates."""
    lateness = 0
    if max_depth is not None and network.and_depth > max_depth:
        levels = and_levels(network)
        lateness = sum(max(levels[signal >> 1] - max_depth, 0) for signal in network.signals)
    return lateness, network.and_count, len(network.nodes)


class Rewriter(NamedTuple):
    table: Table | None  # of the function, if it is narrow
    threads: Threads
    cores: int
    random: Random
    keep_alive: KeepAlive
    max_depth: int | None = None

    def rank(self, network: Network) -> tuple[int, int, int]:
        return rank(network, self.max_depth)

    def rewritten(self, networks: Sequence[Network], effort: int) -> Steps:
        """Spend this effort on each. No result ranks behind the network that it came from."""
        results = yield from self._whole([each for each in networks if self._fits(each)], effort)
        for network in networks:
            if not self._fits(network):
                results += yield from self._in_windows(network, effort)
        return results

    def _fits(self, network: Network) -> bool:
        if not self.table or network.and_count > tuning.MOST_WHOLE_ANDS:
            return False
        return network.and_count * self.table.rows <= tuning.MOST_WHOLE_BITS

    def _whole(self, networks: list[Network], effort: int) -> Steps:
        """Cores that would be idle take further walks from the same networks."""
        if not (self.table and networks):
            return []
        networks = list(islice(cycle(networks), len(networks) + -len(networks) % self.cores))
        inputs, outputs, timing = networks[0].inputs, networks[0].outputs, None
        if self.max_depth is not None:
            timing = Timing([0] * len(inputs), [self.max_depth] * len(outputs))
        walks = [Walk(Chain.of_network(network), self.table, timing) for network in networks]
        least, rounds = min(walk.rank for walk in walks)[:2], 1 + effort // tuning.ROUND_EFFORT
        for _ in range(rounds):
            prices = [Prices(*self.random.choice(tuning.WHOLE_PRICES)) for _ in walks]
            seeds = [self.random.getrandbits(30) for _ in walks]
            jobs = zip(walks, prices, [effort // rounds] * len(walks), seeds, strict=True)
            list(self.threads.map(lambda job: Walk.advance(*job), jobs))
            leader, found = min(walks, key=lambda walk: walk.rank), None
            if leader.rank[:2] < least:
                least, found = leader.rank[:2], leader.best().network(inputs, outputs)
            yield len(walks) // self.cores * effort // rounds, found
        for index, walk in enumerate(watched(walks, self.keep_alive)):
            networks[index] = walk.best().network(inputs, outputs)
            yield 0, networks[index]
        return networks

    def _in_windows(self, network: Network, effort: int) -> Steps:
        while effort > 0 and network.and_count:
            # One core finds the windows, so more cores are put to use by more effort on each.
            share = self.random.choice(tuning.WINDOW_EFFORTS_AN_AND) * max(1, self.cores // 2)
            share = min(share, max(effort // network.and_count, tuning.WINDOW_EFFORTS_AN_AND[0]))
            one_pass = Pass(network, self.random, self.keep_alive, self.max_depth)
            windows = one_pass.windows(self.random.choice(tuning.WINDOW_LEAVES))
            jobs = ((window, share, self.random.getrandbits(30)) for window in windows)
            chains = list(self.threads.map(lambda job: _better_chain(*job), jobs))
            annealing = share * one_pass.ands
            cutting = tuning.PASS_EFFORT_A_GATE * len(network.nodes)
            network, effort = one_pass.replaced(chains), effort - annealing - cutting
            yield annealing // self.cores + cutting, network
        return [network]


def _better_chain(window: Window, effort_an_and: int, seed: int) -> Chain | None:
    """One with no more ANDs, and hardly more weight unless it has fewer."""
    chain = window.chain
    walk = Walk(chain, window.table, window.timing, tuning.WINDOW_SLACK)
    effort = min(effort_an_and * chain.rank[0], tuning.ROUND_EFFORT)
    walk.advance(Prices(*tuning.WINDOW_PRICES), effort, seed)
    return best if (best := walk.best()) != chain else None
