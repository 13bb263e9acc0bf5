"""Every pair of formats keeps the function, with its orders, constants and garbage."""

import random
from dataclasses import replace
from itertools import product

import pytest

import revexact
from revexact import Circuit, InputError, Matrix
from revexact.core.circuit import Embedding, Port
from tests import brute_force
from tests.support import random_circuit

FORMATS = ["real", "tfc", "qc", "qasm", "spec", "pla", "perm", "mat"]
pytestmark = pytest.mark.filterwarnings("ignore::revexact.InputWarning")


def shuffled_circuit(seed):
    source = random.Random(seed)
    inputs, outputs = (source.sample(range(4), source.choice([2, 3, 4, 4])) for _ in "io")
    embedding = Embedding(
        tuple("abcd"),
        tuple(Port(f"i{index}", line) for index, line in enumerate(inputs)),
        tuple(Port(f"o{index}", line) for index, line in enumerate(outputs)),
        tuple(None if line in inputs else source.randrange(2) for line in range(4)),
    )
    return replace(random_circuit(4, 6, seed, ("cnot", "mct+mcf")[seed % 2]), embedding=embedding)


def table_of(item):
    """Each row's outputs, by the tests' own simulator."""
    if isinstance(item, Matrix):
        words = product((0, 1), repeat=len(item.rows))
        return [[sum(r >> j & x for j, x in enumerate(w)) % 2 for r in item.rows] for w in words]
    if not isinstance(item, Circuit):
        return [[column >> row & 1 for column in item.values] for row in range(item.rows)]
    body = "\n".join(gate.text("abcd") for gate in item.gates)
    function, rows = brute_force.function_of(f".variables a b c d\n.begin\n{body}\n.end"), []
    for word in product((0, 1), repeat=len(item.embedding.inputs)):
        start = list(item.embedding.constants)
        for port, bit in zip(item.embedding.inputs, word, strict=True):
            start[port.line] = bit
        end = f"{function[int(''.join(map(str, start)), 2)]:04b}"
        rows.append([int(end[port.line]) for port in item.embedding.outputs])
    return rows


@pytest.mark.quick(5)
@pytest.mark.parametrize("first", FORMATS)
def test_every_pair_of_formats(tmp_path, first):
    converted = set()
    for seed, second in product(range(20), FORMATS):
        circuit, paths = shuffled_circuit(seed), (tmp_path / f"a.{first}", tmp_path / f"b.{second}")
        try:
            revexact.save(circuit, paths[0])
            revexact.convert(*paths)
        except InputError as error:
            assert "Write a ." in error.remedy or "revexact solve" in error.remedy
            continue
        back = revexact.load(paths[1])
        assert table_of(back) == table_of(circuit)
        if {first, second} <= {"real", "tfc", "qc", "qasm", "spec"}:
            kept, given = back.embedding, circuit.embedding
            assert (kept.constants, kept.garbage) == (given.constants, given.garbage)
        converted.add(second)
    assert converted >= {"spec", "pla", "perm", "mat"}


@pytest.mark.parametrize("command", ["convert", "show", "solve", "optimize", "map --to ncv"])
@pytest.mark.parametrize("extension", ["real", "spec", "qasm"])
@pytest.mark.parametrize(
    ("order", "table"), [(".i a,b\n.o b,a", [0, 2, 3, 1]), (".i b,a\n.o a,b", [0, 3, 1, 2])]
)
def test_every_command_keeps_the_order(cli, tmp_path, command, extension, order, table):
    (tmp_path / "c.tfc").write_text(f".v a,b\n{order}\nBEGIN\nt2 a,b\nEND\n")
    assert cli(*command.split(), "c.tfc", "-o", f"out.{extension}").code == 0
    cli("convert", f"out.{extension}", "-o", "out.perm")
    assert revexact.load("out.perm").permutation() == table
    if extension == "spec":
        assert [int(w, 2) for w in (tmp_path / "out.spec").read_text().split()[-5:-1]] == table
