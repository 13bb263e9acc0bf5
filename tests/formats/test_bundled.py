import pytest

import revexact
from revexact.formats.sources import as_table
from scripts import make_instances
from tests.support import ROOT, SHARED, needs_shared, reference

INSTANCES = {instance.name: instance for instance in revexact.instances()}


def test_the_folder_is_current():
    for name, text in make_instances.files().items():
        assert (ROOT / "instances" / name).read_text() == text


@pytest.mark.parametrize("row", reference("four-line-mct.tsv"), ids=lambda row: row["name"])
def test_four_line_instances_match_the_reference(row):
    assert revexact.load(row["name"]).permutation() == [
        int(x) for x in row["permutation"].split(",")
    ]
    assert INSTANCES[row["name"]].minimum == int(row["minimum_gates"])


@needs_shared
@pytest.mark.parametrize(
    "name", [name for name, each in INSTANCES.items() if "RevLib" in each.source]
)
def test_revlib_instances_match_the_published_circuits(name):
    (row,) = (
        r
        for r in reference("revlib-mct.tsv")
        if name in (r["circuit"], r["circuit"].rsplit("_", 1)[0])
    )
    published = as_table(revexact.load(SHARED / f"corpus/real/{row['circuit']}.real"))
    own = revexact.load(name)
    assert (own.values, INSTANCES[name].minimum) == (published.values, int(row["minimum_gates"]))
    if own.embedding:
        assert own.embedding.constants == published.embedding.constants
        assert own.embedding.garbage == published.embedding.garbage
