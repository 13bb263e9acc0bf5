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


REVLIB = [name for name, each in INSTANCES.items() if "RevLib" in each.source]


def revlib_row(name):
    rows = reference("revlib-mct.tsv")
    (row,) = (r for r in rows if name in (r["circuit"], r["circuit"].rsplit("_", 1)[0]))
    return row


def test_revlib_instances_have_the_known_minima():
    known = [int(revlib_row(name)["minimum_gates"]) for name in REVLIB]
    assert [INSTANCES[name].minimum for name in REVLIB] == known


@needs_shared
@pytest.mark.parametrize("name", REVLIB)
def test_revlib_instances_match_the_published_circuits(name):
    published = as_table(revexact.load(SHARED / f"corpus/real/{revlib_row(name)['circuit']}.real"))
    own = revexact.load(name)
    assert own.values == published.values
    if own.embedding:
        assert own.embedding.constants == published.embedding.constants
        assert own.embedding.garbage == published.embedding.garbage


@needs_shared
@pytest.mark.parametrize(
    ("name", "circuit"),
    [
        ("hwb5.perm", "real/hwb5_53.real"),
        ("hwb9.perm", "real/hwb9_119.real"),
        ("mod5adder.perm", "real/mod5adder_127.real"),
        ("ham7.perm", "real/ham7_104.real"),
        ("2of5.pla", "tfc/2of5d1s.tfc"),
        ("6sym.pla", "real/sym6_145.real"),
    ],
)
def test_unproven_instances_match_the_published_circuits(name, circuit):
    check = revexact.verify(SHARED / "corpus" / circuit, ROOT / "instances" / name)
    assert check or "only in the order of lines" in check.line_order


def test_the_ciphers_parts_match_their_standards():
    ascon, chi = (
        revexact.load(ROOT / f"instances/{n}.perm").permutation() for n in ("ascon", "chi")
    )
    assert bytes(ascon).hex() == "040b1f141a1509021b0508121d03061c1e13070e000d1118100c0119160a0f17"
    assert chi[:8] == [0, 5, 10, 11, 20, 17, 22, 23]
    rows = revexact.load(ROOT / "instances/mixcolumns.mat").rows
    column = int.from_bytes(bytes.fromhex("d4bf5d30"), "little")  # FIPS 197, appendix B
    mixed = sum((row & column).bit_count() % 2 << line for line, row in enumerate(rows))
    assert mixed.to_bytes(4, "little").hex() == "046681e5"
