from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import revexact
from revexact import CheckError, Gate, InputError
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.embed import fewest_lines
from revexact.core.problem import Placement
from tests.support import spec_of


@given(st.lists(st.text("01-", min_size=2, max_size=2), min_size=4, max_size=4))
def test_fewest_lines_is_the_best_over_all_completions(rows):
    choices = [
        [
            f"{v:02b}"
            for v in range(4)
            if all(m in (b, "-") for m, b in zip(row, f"{v:02b}", strict=True))
        ]
        for row in rows
    ]
    repeats = min(max(map(words.count, words)) for words in product(*choices))
    assert fewest_lines(spec_of(rows)) == 2 + (repeats - 1).bit_length()


def test_an_irreversible_table_gets_constants_and_free_outputs():
    posed = problem("rd32")
    assert (posed.embedding.constants, posed.permute_outputs) == ((None, None, None, 0), True)
    assert problem("rd32", lines=5, constants="10").embedding.constants[3:] == (1, 0)
    assert problem("rd32", constants="free").free_constants == (3,)


def test_reversible_and_embedded_specs_keep_their_outputs_in_place():
    assert not problem("3_17").permute_outputs
    assert not problem("3_17", lines=4).permute_outputs
    assert not problem("4gt5").permute_outputs


def test_too_few_lines_name_the_remedy():
    with pytest.raises(InputError, match="--lines 4"):
        problem("rd32", lines=3)


def test_the_checker_rejects_each_kind_of_wrong_circuit():
    posed, good = problem("peres"), revexact.solve("peres", backend="sat").circuit
    check(good, posed, lambda: None)
    for wrong, cause in (
        (good.with_gates(good.gates[1:]), "simulation"),
        (good.with_gates([*good.gates, Gate.fredkin(0, 1), Gate.fredkin(0, 1)]), "library"),
        (posed.circuit(good.gates, Placement((1, 0, 2), (None,) * 3)), "embedding"),
    ):
        with pytest.raises(CheckError, match=cause):
            check(wrong, posed, lambda: None)
