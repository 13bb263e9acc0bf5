"""Networks in every format, against ABC and against the readers of tables."""

import random
from dataclasses import replace

import pytest

import revexact
from revexact import InputError, InputWarning, Network
from revexact.core.bits import to_words
from revexact.core.network import Builder
from revexact.formats.functions import pla
from revexact.formats.sources import load_network
from tests.formats.samples import SAMPLES
from tests.support import SHARED, abc, needs_shared, random_circuit, random_network, spec_of, yosys

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")
WRITTEN = [".blif", ".v", ".eqn", ".txt"]


@pytest.mark.parametrize("extension", WRITTEN)
@pytest.mark.parametrize(("inputs", "gates"), [(5, 12), (40, 1500)])
def test_what_is_written_reads_back_gate_for_gate(tmp_path, extension, inputs, gates):
    network = random_network(inputs, gates, seed=0)
    revexact.save(network, path := tmp_path / f"f{extension}")
    assert load_network(path) == network
    is_table = inputs == 5 and extension != ".v"
    assert revexact.load(path) == (network.tabulated() if is_table else network)


@pytest.mark.parametrize("extension", WRITTEN)
def test_odd_labels_and_outputs_without_a_gate(tmp_path, extension):
    labels = ["a", "a[0]", "and", "n0", "1", "x y;#", "//\\", "INORDER", "\u00e9", "return"]
    builder = Builder(labels)
    a, b, *_ = builder.inputs
    signals = [a, b ^ 1, 0, 1, builder.xor(a, b), builder.xor(a, b), a]
    network = builder.network(["a", "a[0]", "module", "not", ".end", "/*", "x0x1"], signals)
    for item in (network, Network(("a",), ("a",), (), (2,)), Network(("a",), ("y",), (), (1,))):
        revexact.save(item, path := tmp_path / f"f{extension}")
        again = load_network(path)
        assert (again.nodes, again.signals) == (item.nodes, item.signals)
        assert again.inputs[:2] == item.inputs[:2]


@pytest.mark.parametrize("extension", WRITTEN[:3])
def test_other_tools_read_odd_labels(tmp_path, extension):
    labels = ("\u00e9", ".names", ".i", "$x$", "$true", "$1", "INORDERx", "wire", "a;b", "(*")
    network = random_network(len(labels), 30, seed=3, outputs=len(labels))
    for side in ("inputs", "outputs"):
        revexact.save(replace(network, **{side: labels}), path := tmp_path / f"f{extension}")
        abc(f"read {path.name}; strash; write_aiger abc.aig", tmp_path)
        results = [path, tmp_path / "abc.aig"]
        if reader := {".blif": "read_blif", ".v": "read_verilog"}.get(extension):
            yosys(f"{reader} {path.name}; techmap; aigmap; write_aiger yosys.aig", tmp_path)
            results.append(tmp_path / "yosys.aig")
        for result in results:
            assert load_network(result).table().values == network.table().values


@pytest.mark.parametrize("extension", WRITTEN[:3])
def test_abc_accepts_what_we_write_and_sees_a_fault(tmp_path, extension):
    network = random_network(30, 40, seed=1)
    wrong = replace(network, signals=(network.signals[0] ^ 1, *network.signals[1:]))
    for name, item in ((f"f{extension}", network), ("same.blif", network), ("wrong.blif", wrong)):
        revexact.save(item, tmp_path / name)
    assert "are equivalent" in abc(f"cec f{extension} same.blif", tmp_path)
    assert "NOT EQUIVALENT" in abc(f"cec f{extension} wrong.blif", tmp_path)


@pytest.mark.parametrize(
    "script",
    [
        "write_aiger -s g.aig",
        "write g.v",
        "if -K 4; write g.v",
        "if -K 5; write g.blif",
        "if -K 3; write g.eqn",
        "write_bench -l g.bench",
        "if -K 4; write_bench g.bench",
    ],
)
def test_we_read_what_abc_writes(tmp_path, script):
    network = random_network(30, 40, seed=2)
    revexact.save(network, tmp_path / "f.blif")
    abc(f"read f.blif; strash; dc2; {script}", tmp_path)
    theirs = revexact.load(tmp_path / script.split()[-1])
    assert (theirs.inputs, theirs.outputs) == (network.inputs, network.outputs)
    assert revexact.verify(theirs, network).equivalent is True


def test_only_blif_holds_dont_cares(tmp_path):
    spec = spec_of(["1-", "01", "-0", "11"])
    revexact.save(spec, tmp_path / "f.blif")
    assert revexact.load(tmp_path / "f.blif") == spec
    for extension in WRITTEN[1:]:
        with pytest.raises(InputError, match="cannot hold don't cares"):
            revexact.save(spec, tmp_path / f"f{extension}")


def test_circuits_and_matrices_are_written_as_networks(tmp_path):
    circuit = random_circuit(5, 20, seed=0, library="nctpf", negative=True)
    matrix = revexact.Matrix((0b011, 0b110, 0b100), offset=0b101)
    for item in (circuit, matrix):
        revexact.save(item, tmp_path / "f.v")
        revexact.save(item, tmp_path / "f.pla")
        assert revexact.load(tmp_path / "f.v").tabulated() == revexact.load(tmp_path / "f.pla")
    assert load_network([0, 1, 3, 2]) is None


@pytest.mark.parametrize("kind", ["f", "fd", "fr", "fdr", "r", "dr", "esop"])
def test_a_pla_as_a_network_is_the_pla_as_a_table(kind):
    source, refused = random.Random(kind), 0
    for _ in range(100):
        rows = (source.choices("01-", k=4) + source.choices("01-~", k=2) for _ in range(3))
        text = f".i 4\n.o 2\n.type {kind}\n" + "\n".join(map("".join, rows))
        try:
            table = pla.read(text)
        except InputError:
            refused += 1
            with pytest.raises(InputError, match="both 1 and 0"):
                pla.read_network(text)
        else:
            assert pla.read_network(text).tabulated() == table
    assert bool(refused) == (kind in ("fr", "fdr"))


@pytest.mark.parametrize(
    "text",
    [
        f".i 30\n.o 1\n{'1' * 30} 1\n",
        "p cnf 30 30\n" + "".join(f"{i + 1} 0\n" for i in range(30)),
        " & ".join(f"x{i}" for i in range(30)),
    ],
)
def test_what_is_too_wide_for_a_table_is_a_network(text):
    network = revexact.load(text)
    all_but_one = [(1 << 31) - 1 ^ 1 << i for i in range(30)]
    assert (network.and_count, network.evaluate(all_but_one, 31).values) == (29, (1 << 30,))
    assert "A network of 29 ANDs and 0 XORs" in revexact.show(text)
    with pytest.raises(InputError, match=r"30 is past the limit of \d+ inputs"):
        revexact.esop(text)


def test_a_last_line_chooses_the_outputs():
    for end in ("; return y", "\nreturn y;  # the oracle's\n"):
        assert revexact.load(f"w = p & q; y = w ^ r{end}") == revexact.load("y = p & q ^ r")
    with pytest.raises(InputError, match="'z' is returned, but not defined"):
        revexact.load("y = p & q\nreturn z")


def test_doubts_about_a_wide_expression_are_told():
    rest = " ^ ".join(f"x{i}" for i in range(30))
    with pytest.warns(InputWarning, match="Add brackets"):
        revexact.load(f"y = not p & q; z = {rest}")


def test_a_deep_chain_in_reverse_order():
    gates = "".join(f"XOR t{i} t{i + 1} a\n" for i in range(5001))
    network = revexact.load(f"Inputs: a t5001\nOutputs: t0\nbegin SLP\n{gates}end SLP")
    assert network.tabulated().values == (0b0110,)


def test_a_large_table_is_made_in_parts(monkeypatch):
    network = random_network(7, 30, seed=0)
    whole = network.tabulated()
    monkeypatch.setattr("revexact.core.network._BITS_AT_ONCE", 300)
    assert network.tabulated() == whole


@pytest.mark.parametrize(
    ("name", "labels", "values"),
    [
        ("a.aag", "p x1 y0 one", (0b0011, 0b1111)),
        ("a.aig", "p x1 y0", (0b0100,)),
        ("a.slp", "U0 U1 U2 S", (0b10010101,)),
    ],
)
def test_small_files(name, labels, values):
    network = revexact.load(SAMPLES[name])
    assert " ".join(network.inputs + network.outputs) == labels
    assert network.tabulated().values == values


BENCH = "INPUT(p)\nINPUT(q)\nINPUT(r)\nOUTPUT(y)\n"
BRISTOL = "2 5\n2 2 1\n1 1\n\n2 1 0 1 3 AND\n"


@pytest.mark.parametrize(
    ("text", "function"),
    [
        (BENCH + "w = NAND(p, q)\ny = XOR(w, r)\n", "y = ~(p & q) ^ r"),
        (BENCH + "y = buff(7)\n7=XNOR(p,q,r,t)\nt = vdd", "y = p ^ q ^ r"),
        (BRISTOL + "2 1 3 2 4 XOR\n", "y0 = x0 & x1 ^ x2"),
        ("2 4\n1 1   1\n\n1 1 0 2 INV\n2 1 2 1 3 AND\n", "y0 = ~x0 & x1"),  # the older header
        (
            "3 8\n1 4\n2 3 1\n4 2 0 2 1 3 4 5 MAND\n1 1 1 6 EQ\n1 1 1 7 EQW\n",
            "y0 = x0 & x1; y1 = x2 & x3; y2 = 1; y3 = x1",
        ),
        (
            ".model f\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.names gone t\n1 1\n.end",
            "y=a&b",
        ),
    ],
)
def test_netlists_are_known_by_their_keywords(text, function):
    assert revexact.load(text).tabulated() == revexact.load(function)


@pytest.mark.parametrize("first", [".model top\n", ""])
def test_a_second_model_is_not_merged(first):
    text = ".inputs a\n.outputs a\n.model sub\n.inputs b\n.outputs y\n.names b y\n0 1\n.end\n"
    with pytest.warns(InputWarning, match="all that follows the first model"):
        assert revexact.load(first + text) == revexact.load("a = a")


SLP = "Inputs: a b\nOutputs: y\nbegin SLP\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("aag 2 1 1 1 0\n2\n4 2\n4\n", 1, "a latch is not combinational"),
        ("aag 3 1 0 1 2\n2\n4\n4 6 2\n6 4 2\n", 4, "'literal 4' depends on itself"),
        ("aag 3 1 0 1 1\n2\n4\n4 6 2\n", 4, "nothing drives 'literal 6'"),
        ("aag 3 2 0 1 1\n2\n4\n6\n", 4, "cut off among its gates"),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2\n", 5, "not one of the gates"),
        ("aag 3 2 0 1 0\n2\n4\n4\n6 2 4\n", 5, "names no input or output"),
        ("aig 3 2 0 1 1\n6\n\x01", None, "cut off among its gates"),
        ("aig 3 2 0 1 1\n6\n\x07\x01", None, "damaged"),
        (BENCH + "y = DFF(p)\n", 5, "a flip-flop is not combinational"),
        (BENCH + "y = MUX(p, q, r)\n", 5, "cannot read 'y = MUX"),
        (BENCH + "y = NOT(p, q)\n", 5, "cannot read 'y = NOT"),
        (BENCH + "y = LUT 0x1f (p, q)\n", 5, "more rows"),
        (BENCH + "y = AND(p, q\n", 5, "cannot read"),
        (BENCH + "y = AND(p, w)\n", 5, "nothing drives 'w'"),
        (BRISTOL, None, "promises 2 gates, and the file has 1"),
        (BRISTOL + "2 1 3 2 5 XOR\n", 6, "wire 5 lies outside"),
        (BRISTOL + "2 1 3 4 XOR\n", 6, "cannot read '2 1 3 4 XOR'"),
        (BRISTOL + "1 1 3 4 EQ\n", 6, "write EQW"),
        (BRISTOL + "2 1 3 2 3 XOR\n", 6, "'wire 3' is defined twice"),
        ("1 4\n2 3\n1 1\n2 1 0 1 3 AND\n", None, "cannot read the header"),
        (SLP + "AND y a b\n", 4, "cut off"),
        (SLP + "AND y a\nend SLP", 4, "cannot read 'AND y a'"),
        (SLP + "AND y a c\nend SLP", 4, "nothing drives 'c'"),
        (SLP + "AND y a b\nOR y a b\nend SLP", 5, "'y' is defined twice"),
    ],
)
def test_bad_files(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(text)
    assert caught.value.line == line


@needs_shared
def test_published_networks():
    folder = SHARED / "benchmarks" / "networks"
    sbox = revexact.load(folder / "aes-sbox.slp")
    assert sbox.and_count == 32
    assert to_words(sbox.tabulated().values, 256)[:4] == [0x63, 0x7C, 0x77, 0x7B]
    assert revexact.load(folder / "adder.aig").and_count == 1020
