import numpy as np

from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock
from revexact.search import methods, tuning
from revexact.search.classes import screen


def test_a_screen_changes_no_answer(monkeypatch):
    monkeypatch.setattr(tuning, "SMALLEST_SCREENED", 0)
    with methods.class_tables(
        Library.named("mct", 4), GATE_COUNT, Settings(), Clock(None)
    ) as tables:
        assert all(tables.extend() for _ in range(4))
        table, other = tables.by_cost[4].slots, tables.by_cost[3].slots
        for words, expected in ((table[table != 0], True), (other[other != 0], False)):
            assert set(screen.Screen().holds(tables.space, table, np.tile(words, 9))) == {expected}
