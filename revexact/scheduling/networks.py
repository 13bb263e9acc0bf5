"""The tactics for a function's network: new diagrams, rewriting, and building its circuits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, product, zip_longest
from random import Random

from revexact.base.errors import TooLargeError
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.engines.from_networks import builders_of, may_fit
from revexact.heuristics.networks.generations import generations, starts
from revexact.heuristics.networks.rewriting import Rewriter, rank
from revexact.heuristics.networks.shallow import shallow_network
from revexact.heuristics.networks.starts import first_network, table_of
from revexact.heuristics.oracles.builders import BUILDERS, Way, looked_up
from revexact.heuristics.oracles.network_circuits import Built, rank_of
from revexact.heuristics.quadratic.flips import flipped
from revexact.heuristics.quadratic.forms import Quadratic, merged
from revexact.heuristics.quadratic.interpolation import interpolated
from revexact.runtime.compiled import Threads
from revexact.runtime.effort import Meter
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, KeepAlive
from revexact.scheduling.goals import Goal
from revexact.scheduling.plan import quadratic_network
from revexact.scheduling.turns import Tactic, next_of

_MOST_REWRITTEN_GATES = 50_000  # for a circuit's sake: building it takes all the time there is


class NetworkSearch:
    """The networks go unchecked here. What leaves the run is checked."""

    def __init__(
        self,
        goal: Goal,
        settings: Settings,
        threads: Threads,
        clock: Clock,
        rows: Sequence[Goal],
        tactic: Callable[..., Tactic],
    ) -> None:
        problem: Problem | XagProblem = goal.problem
        self._settings, self._threads, self._clock = settings, threads, clock
        self._rows, self._meter = rows, Meter(clock.keep_alive)
        self.built: tuple[Goal, Circuit, tuple[str, ...]] | None = None  # by the last step
        self._function = problem.forms[-1]
        firsts: dict[Network | None, None] = dict.fromkeys(
            first_network(form, self._meter) for form in problem.forms
        )
        self._max_depth = goal.max_depth
        if goal.max_depth is not None:
            firsts[shallow_network(self._function, goal.max_depth, self._meter)] = None
        self._rank = partial(rank, max_depth=goal.max_depth)
        self._firsts = sorted(filter(None, firsts), key=self._rank)
        self.best = self._firsts[0]
        self.made_by: tuple[str, ...] = ()
        self._table, self._spent = table_of(self._function), 0
        work: dict[str, Callable[[], Iterator[int]]] = {
            "diagrams": self._drawing,
            "rewrite": self._rewriting,
            "interpolation": self._interpolating,
            "flips": self._flipping,
            "build": partial(self._building, "build", [self._plainly, self._by_sat]),
            "lookup": self._looking_up,
        }
        work |= {name: partial(self._building, name, [way]) for name, way in BUILDERS.items()}
        names = list(goal.tactics)
        if len(self.best.nodes) > _MOST_REWRITTEN_GATES and not isinstance(problem, XagProblem):
            names = []
        elif not isinstance(problem, XagProblem) and not may_fit(problem, self.best):
            names = [name for name in names if name == "lookup"]
        self._tactics = [tactic(name, begin=work[name]) for name in names]

    @property
    def standing(self) -> tuple[int, int]:
        """The best network's rank, but for its XORs."""
        return self._rank(self.best)[:2]

    def step(self) -> int:
        before, self.built = self.best, None
        if (tactic := next_of(self._tactics)) is None:
            return 0
        effort = tactic.step() + self._meter.taken()
        if self.best is not before:
            tactic.note(self.best.and_count)
            self.made_by = tuple(dict.fromkeys((*self.made_by, tactic.name)))
        self._spent += effort
        tactic.charge(effort, math.inf, self._spent)
        return effort

    def _keep(self, network: Network | None) -> None:
        if network and self._rank(network) < self._rank(self.best):
            self.best = network

    def _starts(self, source: Random) -> Iterator[Network | None]:
        with_bdds = "bdds" not in self._settings.without
        return starts(self._function, self._table, self._firsts, source, self._meter, with_bdds)

    def _drawing(self) -> Iterator[int]:
        """Diagrams need no compiled code, so a first run has them at once."""
        for network in (
            self._starts(Random(f"{self._settings.seed} diagrams")) if self._table else ()
        ):
            self._keep(network)
            yield 0

    def _rewriting(self) -> Iterator[int]:
        source, cores = Random(self._settings.seed), self._settings.cores
        alive = self._clock.keep_alive
        rewriter = Rewriter(self._table, self._threads, cores, source, alive, self._max_depth)
        for effort, network in generations(rewriter, self._starts(source), self.best):
            self._keep(network)
            yield effort
            if self.best.and_count <= 1:
                return

    @cached_property
    def _quadratic(self) -> Quadratic:
        network = quadratic_network(self._function)
        assert network is not None, "the plan has these tactics only for such a function"
        return Quadratic(network)

    def _interpolating(self) -> Iterator[int]:
        self._keep(self._quadratic.network(interpolated(self._quadratic, self._meter)))
        yield 0

    def _flipping(self) -> Iterator[int]:
        quadratic, source = self._quadratic, Random(f"{self._settings.seed} flips")
        monomials = quadratic.monomial_terms()
        firsts = [quadratic.terms_of(self.best), merged(monomials), monomials]
        for effort, terms in flipped(firsts, self._threads, self._settings.cores, source):
            self._keep(quadratic.network(terms) if terms else None)
            yield effort

    def _building(self, name: str, ways: Sequence[Way]) -> Iterator[int]:
        """For the widest row first. A better network begins again there."""
        while True:
            network, standing, made_by = self.best, self.standing, (*self.made_by, name)
            for way, row in product(ways, reversed(self._rows)):
                if self.standing == standing:
                    with suppress(TooLargeError):
                        yield from self._build(row, way(row.problem, network, self._meter), made_by)
            while self.best is network if name == "build" else self.standing == standing:
                yield 0

    def _looking_up(self) -> Iterator[int]:
        """It reads the table and no network. Each row gets a circuit before any gets a second."""
        with suppress(TooLargeError):
            rows = (
                self._build(row, looked_up(row.problem, self._meter), ("lookup",))
                for row in self._rows
            )
            efforts = chain.from_iterable(zip_longest(*rows))
            yield from (effort for effort in efforts if effort is not None)

    def _build(self, row: Goal, steps: Built, made_by: tuple[str, ...]) -> Iterator[int]:
        best = None
        for effort, circuit in steps:
            if circuit and (not best or rank_of(row.problem, circuit) < best):
                best, self.built = rank_of(row.problem, circuit), (row, circuit, made_by)
            yield effort

    def _plainly(self, problem: Problem, network: Network, alive: KeepAlive) -> Built:
        for builder in builders_of(problem, network, alive):
            yield from builder.steps()

    def _by_sat(self, problem: Problem, network: Network, alive: KeepAlive) -> Built:
        """A solver is slow at pebbling, and saves nothing where more lines will do."""
        if not any(row.is_judged for row in self._rows):
            for builder in builders_of(problem, network, alive):
                if builder.lacks_room:
                    yield from builder.steps(by_sat=True)
