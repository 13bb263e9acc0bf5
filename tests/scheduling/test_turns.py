"""Shares of the effort, and tactics whose kernels are not there yet."""

import math
from collections import Counter
from itertools import repeat

from revexact.runtime import compiling
from revexact.scheduling.turns import Tactic, next_of


def taken(tactics, steps, best=math.inf):
    spent = Counter()
    for _ in range(steps):
        tactic = next_of(tactics)
        spent[tactic.name] += (effort := tactic.step())
        tactic.charge(effort, best, 10**11)
    return spent


def steady(name, effort=10, share=1, **fields):
    return Tactic(name=name, begin=lambda: repeat(effort), share=share, **fields)


def test_effort_follows_the_shares_whatever_the_size_of_the_steps():
    assert taken([steady("a", 10, 3), steady("b", 40, 1)], 130) == {"a": 1200, "b": 400}


def test_a_tactic_that_is_far_behind_gets_little():
    near, far = (steady(name, is_judged=True) for name in ("near", "far"))
    for _ in range(2):
        near.note(21)
        far.note(50)
    spent = taken([near, far], 1000, best=20)
    assert 0 < spent["far"] < spent["near"] / 20


def test_a_tactic_waits_for_its_kernel_and_then_begins_anew(monkeypatch):
    monkeypatch.setattr(compiling, "_pending", pending := {"kernel": 1})

    def work():
        yield 1
        if pending:
            raise compiling.NotCompiled("kernel")
        yield from repeat(10)

    tactics = [Tactic(name="compiled", begin=work, share=1), steady("plain")]
    assert taken(tactics, 50)["compiled"] == 1
    assert next_of(tactics[:1]) is None
    pending.clear()
    assert taken(tactics[:1], 3) == {"compiled": 21}


def test_a_result_says_if_compiling_cut_it_short(cli, monkeypatch):
    line = ("solve", "hwb7", "--backend", "beam", "--timeout", 0)
    assert cli(*line, "--json").json["cut_by_compiling"] is False
    monkeypatch.setattr(compiling, "_last_missed", math.inf)
    assert cli(*line, "--json").json["cut_by_compiling"] is True
    assert "Compiling cut this search short" in cli(*line).out
    assert cli("solve", "3_17", "--json").json["cut_by_compiling"] is False
