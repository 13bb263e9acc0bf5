"""Work that is counted and not timed, so that a search is the same on every machine.

Inside, effort is a whole number of about a nanosecond each. Users see units of about a second.
"""

from __future__ import annotations

import math

from revexact.runtime.tracker import KeepAlive, LimitReached

UNIT = 1_000_000_000
_A_LOOK = 30_000  # plain Python runs for about this long between two looks at the clock


class Meter:
    """A `keep_alive` that counts its calls, for code that does not count its own effort."""

    def __init__(self, keep_alive: KeepAlive) -> None:
        self._keep_alive, self.spent, self.most = keep_alive, 0, math.inf

    def __call__(self, *clock: object) -> None:
        self.spent += _A_LOOK
        if self.spent > self.most:
            raise LimitReached("effort")
        self._keep_alive()

    def taken(self) -> int:
        """The effort since it was last taken."""
        spent, self.spent = self.spent, 0
        return spent
