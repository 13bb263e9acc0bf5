"""Faulty backends, to show that faults are caught."""

import os
import time

from revexact import Answer, Backend, Verdict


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
