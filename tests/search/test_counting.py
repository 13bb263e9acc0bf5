from collections import Counter

import pytest

import revexact
from scripts import tables
from tests import brute_force

slow = pytest.mark.slow
QUANTUM_CLASSES = (1, 2, 9, 40, 176, 622, 1643, 2729, 2787, 6516, 31402, 113207, 255418, 270506)


def cases(rows, is_quick):
    return [
        pytest.param(*row[1:], id=row[0], marks=[pytest.mark.slow] * (not is_quick(row[0])))
        for row in rows
    ]


@pytest.mark.quick(18)
@pytest.mark.parametrize(
    ("compute", "published"),
    cases(tables.censuses(), lambda title: True)
    + cases(tables.censuses("pidd"), lambda title: "Soeken" in title and "+/-" in title)
    + cases(tables.classes(), lambda title: "OEIS" in title)
    + cases(tables.oracles(), lambda title: "OPT" not in title),
)
def test_a_published_row(compute, published):
    assert " ".join(map(str, compute())) == published


@pytest.mark.parametrize(
    ("lines", "library", "cost", "most", "field", "expected"),
    [
        (4, "mct", "quantum", 10, "classes", QUANTUM_CLASSES[:11]),
        (4, "mct", "depth", 3, "classes", (1, 11, 159, 5072)),
        (5, "cnot", "depth", 3, "histogram", (1, 80, 4130, 119570)),
        pytest.param(
            *(4, "mct", "quantum", 18, "classes"),
            (*QUANTUM_CLASSES, 175685, 785632, 3604213, 10749222, 17089233),
            marks=slow,
        ),
        pytest.param(
            4, "mct", "depth", 5, "classes", (1, 11, 159, 5072, 162755, 4673695), marks=slow
        ),
        pytest.param(
            *(5, "cnot", "depth", None, "histogram"),
            (1, 80, 4130, 119570, 1797615, 7227140, 850824),
            marks=slow,
        ),
    ],
)
def test_known_counts(lines, library, cost, most, field, expected):
    assert getattr(revexact.census(lines, library, cost=cost, max_cost=most), field) == expected


def test_a_census_with_zero_weights_agrees_with_brute_force():
    costs = Counter(brute_force.costs("nct", weights=(("t1", 0), ("t2", 0))).values())
    assert revexact.census(3, cost="toffoli").histogram == tuple(
        costs[c] for c in range(len(costs))
    )


def test_function_counts_agree_with_brute_force():
    costs = list(brute_force.costs("nctpf", 4, up_to=3).values())
    assert revexact.census(4, "nctpf", max_cost=3).histogram == tuple(map(costs.count, range(4)))
