"""The finders alone, to a counted effort, so that no result depends on the machine."""

from dataclasses import replace

from revexact.commands import posing
from revexact.engines.finders import Beam
from revexact.runtime.settings import Settings
from revexact.scheduling.finders import Finders
from revexact.scheduling.plan import plan
from revexact.scheduling.running import tracker_for


def searched(spec, effort=60, enough=0, start=False, seed=0, jobs=1, **options):
    """Every better circuit within `effort` thousandths, or until one costs `enough`."""
    problem, found = posing.problem(spec, **options), []
    settings = Settings(seed=seed, jobs=jobs, effort=effort / 1000)
    tracker = tracker_for(problem, settings, None)
    tracker.on_best = lambda circuit: found.append((tracker.upper_bound, circuit))
    finders = Finders(plan([(replace(problem, forms=()), 1)], Beam(), settings), settings, tracker)
    if start:
        finders.start()
    finders.run(lambda: bool(found) and found[-1][0] <= enough)
    return found


def cost_of(spec, **options):
    return searched(spec, **options)[-1][0]
