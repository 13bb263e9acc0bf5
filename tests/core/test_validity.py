"""Specs, circuits and options are valid and normal however they are made."""

from dataclasses import replace

import numpy as np
import pytest

import revexact
from revexact import Answer, Circuit, Esop, Gate, InputError, Kind, Matrix, Spec, Verdict
from revexact.core.circuit import Port

THREE, EMPTY = revexact.load("3_17"), Circuit.from_gates(2, [])


@pytest.mark.parametrize(
    ("spec", "options", "minimum"),
    [
        (replace(THREE, cares=(15, 15, 15)), {"backend": "sat", "cost": "quantum"}, 9),
        (replace(THREE, cares=(15, 15, 15)), {"backend": "pidd"}, 5),
        (replace(THREE, cares=(255, 255, 0)), {}, 4),
        (Spec(("a", "b"), ("y",), (0b1100,), (0b0111,)), {"library": "nc"}, 0),
    ],
)
def test_values_under_dont_cares_mean_nothing(spec, options, minimum):
    result = revexact.solve(spec, **options)
    assert (result.status, result.cost) == ("optimal", minimum)


def test_equal_things_compare_equal():
    assert Spec(["a"], ["y"], np.array([~1]), [-1]) == Spec(("a",), ("y",), (2,), (3,))
    assert Matrix(np.array([1, 3])) == Matrix((1, 3))
    assert Gate("t", [np.int64(0)], [2], [1]) == Gate.toffoli(0, [1, 2], [1])
    assert Gate(Kind.FREDKIN, (2, 1)) == Gate.fredkin(1, 2)
    assert Gate(Kind.PERES, (1, 2), (1, 0), (1,)) == Gate.peres(0, 1, 2, kind=Kind.PERES_INVERSE)
    assert hash(Circuit(EMPTY.embedding, [])) == hash(EMPTY)
    assert Answer("unsatisfiable").verdict is Verdict.UNSATISFIABLE


@pytest.mark.parametrize(
    "make",
    [
        lambda: replace(THREE, values=(1, 2)),
        lambda: replace(THREE, cares=(256, 1, 1)),
        lambda: replace(THREE, values=(0.5, 1, 1)),
        lambda: replace(THREE, embedding=EMPTY.embedding),
        lambda: replace(THREE, inputs={"a", "b", "c"}),
        lambda: Matrix((1, 4)),
        lambda: Matrix((1, 2), offset=-1),
        lambda: Matrix(()),
        lambda: Gate(Kind.TOFFOLI, (0,), (0,)),
        lambda: Gate(Kind.TOFFOLI, (0, 1)),
        lambda: Gate(Kind.PERES, (0, 1), (2, 3)),
        lambda: Gate(Kind.V1_V, (0,), (1, 2)),
        lambda: Gate("h", (0,)),
        lambda: Gate.toffoli(-1),
        lambda: Gate.toffoli(0, ["a", 1]),
        lambda: Circuit(EMPTY.embedding, ["t1 a"]),
        lambda: replace(EMPTY.embedding, outputs=(Port("y", 0), Port("z", -2))),
        lambda: replace(EMPTY.embedding, outputs=(Port("y", 0), Port("z", 0))),
        lambda: replace(EMPTY.embedding, constants=(0, None)),
        lambda: Esop(("a",), ("y",), ((0, 1, 1),)),
        lambda: Answer("unsat"),
    ],
)
def test_what_has_no_meaning_cannot_be_made(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("negative_controls", "false"),
        ("permute_outputs", "no"),
        ("all", "false"),
        ("lines", 3.5),
        ("max_gates", "3"),
        ("timeout", "5"),
        ("jobs", 1.5),
        ("seed", -1),
        ("library", 5),
        ("backend", None),
        ("cost", 1),
        ("proof", True),
    ],
)
def test_an_option_of_the_wrong_type_is_named(name, value):
    with pytest.raises(InputError, match=name.replace("_", "-")):
        revexact.solve("peres", **{name: value})
