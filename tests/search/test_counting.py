import pytest

from scripts import tables


def cases(rows, is_quick):
    return [
        pytest.param(*row[1:], id=row[0], marks=[pytest.mark.slow] * (not is_quick(row[0])))
        for row in rows
    ]


@pytest.mark.parametrize(
    ("compute", "published"),
    cases(tables.censuses(), lambda title: True)
    + cases(tables.censuses("pidd"), lambda title: "Soeken" in title and "+/-" in title)
    + cases(tables.classes(), lambda title: "OEIS" in title)
    + cases(tables.oracles(), lambda title: "OPT" not in title),
)
def test_a_published_row(compute, published):
    assert " ".join(map(str, compute())) == published
