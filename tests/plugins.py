"""Faulty backends, to show that faults are caught."""

import os
import signal
import time

from revexact import Answer, Backend, Verdict
from revexact.backends.sat import SatBackend


class RefutesEverything(Backend):
    def solve(self, assumptions):
        return Answer(Verdict.UNSATISFIABLE)


class AcceptsEverything(Backend):
    def solve(self, assumptions):
        return Answer(Verdict.SATISFIABLE, [1])


class GivesUp(Backend):
    def solve(self, assumptions):
        return Answer(Verdict.UNKNOWN)


class Crashes(Backend):
    def solve(self, assumptions):
        os.abort()


class Hoards(Backend):
    def solve(self, assumptions):
        self.hoard = b"x" * 400_000_000
        time.sleep(60)


class Dawdles(SatBackend):
    """It cannot stop early, and on whole questions of three gates its alarm rings at once."""

    @classmethod
    def can_stop_early(cls, solver):
        return False

    def solve(self, assumptions):
        names = self.model.names
        if not assumptions and "gate[2].target[0]" in names and "gate[3].target[0]" not in names:
            assert signal.getitimer(signal.ITIMER_REAL)[0] > 0
            signal.setitimer(signal.ITIMER_REAL, 0.001)
            time.sleep(60)
        return super().solve(assumptions)


class Impatient(SatBackend):
    """It gives up on every case near the top of the tree, so that even tiny questions are split."""

    def attempt(self, assumptions, conflicts):
        return None if len(assumptions) < 4 else super().attempt(assumptions, conflicts)
