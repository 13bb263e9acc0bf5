"""The fewest ANDs with a solver backend, one number after another."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from revexact.backends.base import Backend
from revexact.core.network import Network
from revexact.core.xag import XagProblem
from revexact.encoders.xag import PlainXagEncoding, PlaneEncoding, chosen_encoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import Build, Ladder, resume
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker

if TYPE_CHECKING:
    from revexact.proving.checkpoint import Checkpoint


def minimise(
    backend: type[Backend],
    problem: XagProblem,
    settings: Settings,
    tracker: Tracker[Network],
    checkpoint: Checkpoint | None,
) -> None:
    encoding = tracker.facts["encoding"] = chosen_encoding(settings.encoding)
    table = problem.as_table()  # all that a worker needs

    def question(ands: int, budget: int | None) -> Build:
        if settings.is_baseline:
            return partial(PlainXagEncoding, table, ands)
        return partial(PlaneEncoding, table, ands, exact=True, lazy=True)

    with Crew(backend, settings, tracker, not settings.is_baseline, checkpoint) as crew:
        crew.introduce()
        resume(Ladder("ANDs", float, question, ceiling=float), encoding, checkpoint, crew, tracker)
