"""The search for the fewest ANDs, against brute force and published counts."""

import random
from collections import Counter
from itertools import product

import pytest

from revexact import Spec
from revexact.core.xag import XagProblem, least_ands
from revexact.search.xags.exact import Search
from tests.fewest_ands import inputs_of, minimum, planted_rows, random_rows
from tests.searching import minimal_network
from tests.support import spec_of


def fewest(spec):
    return XagProblem(spec).checked_cost(minimal_network(spec))


def is_enough(spec, ands):
    """With no help from the floors."""
    search = Search(spec, ands)
    while search.is_open:
        search.advance()
    return search.network() is not None


def test_every_function_of_three_inputs():
    for rows in product("01", repeat=8):
        assert fewest(spec_of(rows)) == minimum(rows)


@pytest.mark.parametrize(("width", "outputs"), [(2, 2), (3, 1), (3, 2), (3, 4), (4, 1), (4, 2)])
def test_several_outputs_and_dont_cares(width, outputs):
    for seed, share in product(range(12), (0, 0.1, 0.3, 0.7)):
        is_small = width * outputs < 8 or width < 4
        rows = (
            random_rows(width, outputs, seed, share)
            if is_small
            else planted_rows(width, outputs, 3, seed, share)
        )
        spec, least = spec_of(rows), minimum(rows, 3 if width == 4 else 4)
        assert least_ands(spec.table()) <= least == fewest(spec), rows
        assert least == 0 or not is_enough(spec, least - 1), rows


@pytest.mark.parametrize(
    ("width", "outputs", "ands"), [(4, 6, 4), (5, 1, 3), (5, 2, 4), (5, 3, 4), (6, 1, 4), (6, 2, 4)]
)
def test_no_planted_network_is_missed(width, outputs, ands):
    for seed, share in product(range(10), (0, 0.03)):
        assert fewest(spec_of(planted_rows(width, outputs, ands, seed, share))) <= ands


def test_the_order_of_the_inputs_and_outputs_changes_nothing():
    for seed in range(10):
        spec = spec_of(random_rows(4, 3, seed, 0.12))
        assert fewest(spec) == fewest(spec.mirrored())


def spectra(table):
    """What affine maps keep: the Walsh and autocorrelation spectra, without order or sign."""
    signs = [1 - 2 * (table >> row & 1) for row in range(32)]

    def transform(values):
        for step in (1, 2, 4, 8, 16):
            values = [values[i ^ step] + (-v if i & step else v) for i, v in enumerate(values)]
        return values

    walsh = transform(signs)
    correlation = transform([value * value for value in walsh])
    return tuple(tuple(sorted(map(abs, side))) for side in (walsh, correlation))


def test_the_affine_classes_of_five_inputs_have_nists_counts():
    """Adding products of affine functions meets all 48, which their spectra tell apart."""
    source, classes, everywhere = random.Random(0), {spectra(0): 0}, 2**32 - 1
    affine = [0]
    for column in (everywhere, *inputs_of(5)):
        affine += [member ^ column for member in affine]
    for _ in range(20_000):
        term = everywhere
        for factor in source.choices(affine, k=source.randint(2, 5)):
            term &= factor
        table = source.choice(list(classes.values())) ^ term
        classes.setdefault(spectra(table), table)
        if len(classes) == 48:
            break
    specs = (Spec(tuple("abcde"), ("y",), (table,), (everywhere,)) for table in classes.values())
    assert Counter(map(fewest, specs)) == {0: 1, 1: 1, 2: 3, 3: 17, 4: 26}
