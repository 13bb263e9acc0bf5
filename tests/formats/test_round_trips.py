"""What is written reads back equal, however it was saved."""

import codecs
import random
from contextlib import nullcontext
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import revexact
from revexact.core.circuit import Port
from revexact.core.gates import expand
from revexact.formats.circuits import qasm, qc, real, tfc
from revexact.formats.functions import esop, pla, revlib_spec
from revexact.formats.functions.numbers import lists, mat
from revexact.formats.sources import as_table
from revexact.sweeps.random_specs import random_matrix
from revexact.sweeps.suite import load_suite
from tests.formats.samples import SAMPLES
from tests.support import random_circuit, spec_of


def upper_keywords(text):
    rows = [line.partition(" ") for line in text.split("\n")]
    return "\n".join(first.upper() + gap + rest for first, gap, rest in rows)


KEEPING_CASE = ("a.v", "a.eqn", "a.bench", "a.inplace")
SAVINGS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"# Größe\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "upper case": lambda text: upper_keywords(text).encode(),
    "blank rows": lambda text: text.replace("\n", " \n\n").encode(),
    "title": lambda text: f"Exported on 3 May 2020\n\n{text}".encode(),
}
# Binary AIGER is no text. Case matters in Verilog, and an equation's first word is a label.
TEXTS = [
    (name, saving)
    for name in SAMPLES
    for saving in SAVINGS
    if name != "a.aig" and (saving != "upper case" or name not in KEEPING_CASE)
]

circuits = st.builds(
    random_circuit,
    st.integers(3, 4),
    st.integers(0, 12),
    st.integers(),
    st.just("mct+mcf+p"),
    st.booleans(),
)
tables = st.lists(st.text("01-", min_size=2, max_size=2), min_size=8, max_size=8).map(spec_of)


@pytest.mark.filterwarnings("error::revexact.InputWarning")
@pytest.mark.parametrize(("name", "saving"), TEXTS)
def test_files_as_people_save_them(tmp_path, name, saving):
    (tmp_path / name).write_text(SAMPLES[name])
    clean = revexact.load(tmp_path / name)
    for other in (f"B{name.upper()}", "no-extension"):
        (tmp_path / other).write_bytes(SAVINGS[saving](SAMPLES[name]))
        is_named = saving == "title"
        with (
            pytest.warns(revexact.InputWarning, match="line 1, 'Exported")
            if is_named
            else nullcontext()
        ):
            found = revexact.load(tmp_path / other)
        if saving == "upper case" and name.endswith(".txt"):  # where the first word is a label
            assert found.values == clean.values
        else:
            assert found == clean


@given(circuits)
def test_circuits_read_back(circuit):
    assert real.read(real.write(circuit)) == circuit
    assert qc.read(qc.write(circuit)) == circuit.with_gates(expand(circuit.gates))
    again = tfc.read(tfc.write(circuit))
    assert (again.embedding, expand(again.gates)) == (circuit.embedding, expand(circuit.gates))
    assert lists.read_permutation(lists.write(as_table(circuit))).values == as_table(circuit).values


@given(tables, st.sampled_from("01"))
def test_tables_read_back(spec, constant):
    assert pla.read(pla.write(spec)) == spec
    embedding = revexact.solve(spec, backend="mmd", lines=5, constants=constant).circuit.embedding
    assert revlib_spec.read(revlib_spec.write(spec, embedding)) == replace(
        spec, embedding=embedding
    )


@given(st.text(min_size=1), st.text(min_size=1))
def test_labels_stay_text(first, second):
    circuit = random_circuit(2, 3, seed=0)
    labels = (Port(first, 0), Port(second, 1))
    labelled = replace(circuit, embedding=replace(circuit.embedding, inputs=labels, outputs=labels))
    assert real.read(real.write(labelled)).gates == circuit.gates
    assert tfc.read(tfc.write(labelled)).gates == circuit.gates
    assert pla.read(pla.write(as_table(labelled))).values == as_table(circuit).values
    assert len(qasm.write(labelled).splitlines()) == len(qasm.write(circuit).splitlines())


@pytest.mark.parametrize("saving", SAVINGS)
def test_weights_and_suites_as_people_save_them(tmp_path, saving):
    (weights := tmp_path / "W.TOML").write_bytes(SAVINGS[saving]("not = 1.5\ndefault = 2\n"))
    assert revexact.solve([1, 0, 2, 3], cost=weights).cost == 3.5
    (suite := tmp_path / "S.TOML").write_bytes(
        SAVINGS[saving]('timeout = 7\ninstances = ["ham3"]\n')
    )
    loaded = load_suite(suite, {})
    assert (loaded.settings, loaded.instances[0].minimum) == ({"timeout": 7}, 5)


@given(st.integers(1, 70), st.integers())
def test_matrices_read_back(lines, seed):
    matrix = random_matrix(lines, random.Random(seed))
    assert mat.read(mat.write(matrix)) == matrix


@given(tables, st.sampled_from(["cubes", "literals"]))
def test_esops_read_back(spec, cost):
    read = pla.read(esop.write(revexact.esop(spec, cost=cost).esop))
    assert tuple(map(int.__and__, read.values, spec.cares)) == spec.values


@given(circuits, st.sampled_from(["ncv", "ncv-v1"]))
def test_mapped_circuits_read_back(circuit, target):
    mapped = revexact.map(circuit, target).circuit
    assert real.read(real.write(mapped)) == mapped
