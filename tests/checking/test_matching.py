"""Names decide where both sides give them, and positions elsewhere. Their spelling never does."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

import revexact
from revexact import Circuit, Gate, InputWarning, Spec
from revexact.core.bits import input_columns
from revexact.core.circuit import Embedding, ports
from tests.support import abc

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")
INPUTS, OUTPUTS = 3, 2
# Among them are the very labels that a source without names gets.
NAMINGS = ["x0 x1 x2 y0 y1", "x1 x2 x3 f0 f1", "a b c s t", "y0 y1 y2 x0 x1", "q0 q1 q2 w0 w1"]


def minterms(column):
    return [f"{row:0{INPUTS}b}" for row in range(1 << INPUTS) if column >> row & 1]


def write_csv(spec, path):
    rows = [[*spec.inputs, "|", *spec.outputs]]
    for row in range(spec.rows):
        rows.append([*f"{row:0{INPUTS}b}", "|", *(str(v >> row & 1) for v in spec.values)])
    path.write_text("".join(",".join(row).replace(",|,", "|") + "\n" for row in rows))


def write_aiger(spec, path):
    gates, ends = [], []

    def conjunction(literals):
        result = 1
        for literal in literals:
            gates.append(f"{2 * (INPUTS + len(gates) + 1)} {result} {literal}")
            result = 2 * (INPUTS + len(gates))
        return result

    for column in spec.values:
        rows = ([2 * i + 3 - int(bit) for i, bit in enumerate(row)] for row in minterms(column))
        ends.append(conjunction([conjunction(row) ^ 1 for row in rows]) ^ 1)
    lines = [f"aag {INPUTS + len(gates)} {INPUTS} 0 {OUTPUTS} {len(gates)}"]
    lines += [*range(2, 2 * INPUTS + 2, 2), *ends, *gates]
    lines += [f"i{i} {label}" for i, label in enumerate(spec.inputs)]
    lines += [f"o{i} {label}" for i, label in enumerate(spec.outputs)]
    path.write_text("".join(f"{line}\n" for line in lines))


def write_bench(spec, path):
    lines = [f"INPUT({label})" for label in spec.inputs]
    lines += [f"OUTPUT({label})" for label in spec.outputs]
    operands = ", ".join(reversed(spec.inputs))  # a LUT's first is the lowest bit of a row
    for label, column in zip(spec.outputs, spec.values, strict=True):
        lines.append(f"{label} = LUT 0x{column:02x} ({operands})")
    path.write_text("".join(f"{line}\n" for line in lines))


def write_circuit(spec, path):
    gates = [
        Gate.toffoli(INPUTS + j, range(INPUTS), [i for i, bit in enumerate(row) if bit == "0"])
        for j, column in enumerate(spec.values)
        for row in minterms(column)
    ]
    lines = ports(spec.inputs + spec.outputs)
    constants = (None,) * INPUTS + (0,) * OUTPUTS
    embedding = Embedding(spec.inputs + spec.outputs, lines[:INPUTS], lines[INPUTS:], constants)
    revexact.save(Circuit(embedding, gates), path)


# Every format that has names, and what writes a table in it.
WRITERS = {
    **dict.fromkeys([".v", ".blif", ".eqn", ".txt", ".pla", ".spec"], revexact.save),
    **dict.fromkeys([".real", ".tfc", ".qc", ".qasm"], write_circuit),
    ".aag": write_aiger,
    ".bench": write_bench,
    ".csv": write_csv,
}
WITH_GATES = [end for end in WRITERS if end not in (".pla", ".spec", ".csv")]


def written(spec, path):
    WRITERS[path.suffix](spec, path)
    return path


def named(values, naming):
    labels = naming.split()
    return Spec(labels[:INPUTS], labels[INPUTS:], values, [~0] * OUTPUTS)


def shuffled(spec, source):
    """The same function by name, with its ports in another order."""
    inputs = source.sample(spec.inputs, INPUTS)
    columns = dict(zip(inputs, input_columns(INPUTS), strict=True))
    values = spec.evaluate([columns[label] for label in spec.inputs], spec.rows).values
    ends = source.sample(list(zip(spec.outputs, values, strict=True)), OUTPUTS)
    return Spec(inputs, *zip(*ends, strict=True), spec.cares)


def cases(source):
    """The values of two functions: equal, one bit apart, and equal but for their ports' order."""
    values = source.sample(range(1, 255), OUTPUTS)
    yield values, values
    yield values, [values[0] ^ 1 << source.randrange(8), *values[1:]]
    yield values, list(shuffled(named(values, NAMINGS[0]), source).values)


@pytest.mark.quick(7)
@pytest.mark.parametrize("end", WRITERS)
def test_shuffling_or_renaming_the_ports_changes_no_verdict(tmp_path, end):
    source = random.Random(end)
    for other in WITH_GATES:
        for first, second in cases(source):
            for naming in (NAMINGS[0], source.choice(NAMINGS[1:])):
                given = shuffled(named(first, naming), source)
                spec = named(second, naming)
                if source.getrandbits(1):
                    spec = shuffled(spec, source)
                files = written(given, tmp_path / f"a{other}"), written(spec, tmp_path / f"b{end}")
                found = revexact.verify(*files)
                terms = found.inputs_by, found.outputs_by
                assert (found.equivalent, terms) == (first == second, ("name", "name")), files


@pytest.mark.parametrize("end", WITH_GATES)
def test_a_spec_with_other_names_or_none_is_matched_by_position(tmp_path, end):
    source = random.Random(end)
    for naming in ("x2 x1 x0 y1 y0", "c a b y1 y0", "x1 x2 x3 s t"):
        for first, second in cases(source):
            path = written(named(first, naming), tmp_path / f"a{end}")
            words = [2 * (second[0] >> row & 1) + (second[1] >> row & 1) for row in range(8)]
            for spec in (named(second, "r q p v u"), Spec.from_table(words, OUTPUTS)):
                found = revexact.verify(path, spec)
                assert (found.equivalent, found.inputs_by) == (first == second, "position")


@pytest.mark.parametrize("end", [".v", ".blif", ".eqn", ".pla"])
def test_abc_agrees(tmp_path, end):
    source, ours, script = random.Random(end), [], []
    for naming in NAMINGS[:3]:
        for first, second in cases(source):
            given, spec = shuffled(named(first, naming), source), named(second, naming)
            files = [tmp_path / f"a{len(ours)}.blif", tmp_path / f"b{len(ours)}{end}"]
            ours.append(revexact.verify(*map(written, (given, spec), files)).equivalent)
            script.append(f"cec {files[0].name} {files[1].name}")
    theirs = re.findall("Networks are (equivalent|NOT EQUIVALENT)", abc(";".join(script), tmp_path))
    assert ours == [verdict == "equivalent" for verdict in theirs]
    assert set(ours) == {True, False}


def test_the_verdict_names_its_terms(cli):
    for name, inputs, value in (
        ("a", "x1, input x0", "x1 & ~x0"),
        ("b", "x0, input x1", "x0 & ~x1"),
        ("c", "x1, input x0", "x0 & ~x1"),
    ):
        text = f"module {name}(input {inputs}, output y);\n  assign y = {value};\nendmodule\n"
        Path(f"{name}.v").write_text(text)
    ran = cli("verify", "a.v", "b.v")
    assert ran.code == 1
    assert ran.out.startswith("Not equivalent (inputs matched by name, outputs by name).")
    assert cli("verify", "c.v", "b.v").code == 0
    ran = cli("verify", "c.v", "0010", "--json")
    assert (ran.code, ran.json["inputs_by"], ran.json["outputs_by"]) == (1, "position", "position")


def test_gates_without_names_are_matched_by_position(tmp_path):
    (tmp_path / "f.aag").write_text("aag 3 2 0 1 1\n2\n4\n6\n6 2 5\n")
    (tmp_path / "f.pla").write_text(".i 2\n.o 1\n.type esop\n10 1\n.e\n")
    for path in tmp_path.iterdir():
        assert revexact.verify(path, "y(x1, x0) = x1 & ~x0")
        assert not revexact.verify(path, "y(x1, x0) = x0 & ~x1")
    cnot = Circuit.from_gates(2, [Gate.toffoli(1, [0])])
    assert revexact.verify(cnot, "y1(x1, x0) = x1; y0 = x0 ^ x1")


def test_made_up_labels_pick_among_more_ports_than_the_spec_has():
    circuit = Circuit.from_gates(3, [Gate.toffoli(2, [1])])
    assert revexact.verify(circuit, "y2 = x1 ^ x2")


def test_a_spec_that_states_its_lines_picks_among_more_ports():
    narrow = Circuit.from_gates(2, [Gate.toffoli(1, [0])])
    wide = Circuit(Embedding.in_place("abc", "abc"), narrow.gates)
    found = revexact.verify(wide, narrow)
    assert (found.equivalent, found.inputs_by) == (True, "line")


def test_names_that_agree_in_part_get_a_warning_if_they_cross():
    assert revexact.verify("y(p, q) = p & ~q", "y(p, r) = p & ~r")
    with pytest.warns(InputWarning, match="inputs are matched by position.*'q' is not matched"):
        assert revexact.verify("y(p, q) = p & ~q", "y(q, r) = q & ~r")
    circuit = Circuit(Embedding.in_place("ab", "st"), [])
    with pytest.warns(InputWarning, match="outputs are matched by position.*'t' is not matched"):
        assert revexact.verify(circuit, "t = a; u = b")


@pytest.mark.parametrize("bit_order", ["msb", "lsb"])
def test_what_is_written_for_a_table_without_names_verifies(tmp_path, bit_order):
    table = "0 2 2 1 0 0 3 2"
    circuit = revexact.solve(table, backend="mmd", bit_order=bit_order).circuit
    crossed = replace(circuit.embedding, outputs=circuit.embedding.outputs[::-1])
    for end in WITH_GATES:
        if end not in (".aag", ".bench"):
            revexact.save(circuit, path := tmp_path / f"a{end}")
            assert revexact.verify(path, table, bit_order=bit_order), end
    # The first release told the order of the outputs only by their labels.
    revexact.save(replace(circuit, embedding=crossed), path := tmp_path / "a.real")
    found = revexact.verify(path, table, bit_order=bit_order)
    assert (found.equivalent, found.outputs_by) == (True, "name")


def test_registers_are_names_and_the_variables_of_a_cnf_are_not(tmp_path):
    (path := tmp_path / "f.qasm").write_text("qreg b[1];\nqreg a[1];\ncx b[0], a[0];\n")
    assert revexact.verify(path, "a0 = a0 ^ b0; b0 = b0")
    (path := tmp_path / "f.cnf").write_text("p cnf 2 2\n1 0\n-2 0\n")
    assert revexact.verify("y(x0, x1) = x0 & ~x1", path)


@pytest.mark.parametrize("names", ["x0 x1", "a b"])
def test_names_go_with_their_columns_in_either_bit_order(names):
    table = f"{names} | y\n0 0 | 0\n0 1 | 0\n1 0 | 1\n1 1 | 0\n"
    assert revexact.verify("y = {} & ~{}".format(*names.split()), table, bit_order="lsb")
