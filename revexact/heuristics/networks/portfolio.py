"""The anytime search for a network with few ANDs."""

from __future__ import annotations

import math
from collections.abc import Callable

from revexact.core.network import Network
from revexact.core.spec import Function
from revexact.heuristics.networks.starts import first_network
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


def improve(
    function: Function,
    given: Network | None,
    settings: Settings,
    tracker: Tracker[Network],
    patience: Callable[[int], float] = lambda effort: math.inf,
) -> None:
    """Offer the given network and the first one."""
    for start in filter(None, (given, function)):
        tracker.offer(first_network(start, tracker.keep_alive))
