"""Damaged input loads or gets one message, and input past a limit is refused before it unfolds."""

import io
import random
import re
import warnings

import numpy as np
import pytest

import revexact
from revexact import InputError
from revexact.base.errors import TooLargeError
from revexact.formats.registry import READABLE
from tests.formats.samples import SAMPLES

np.save(_array := io.BytesIO(), np.array([[1, 1], [0, 1]], np.uint8))
FILES = {name: text.encode() for name, text in SAMPLES.items()} | {"a.npy": _array.getvalue()}
PIECES = [
    *(bytes([byte]) for byte in b" \n\t-012.,;:'\"()[]{}#9x@$^|&=/*\\\0\xff"),
    *(text.encode() for text in ("", "9" * 11, "9" * 5000, "\n.module a\n", "\u00b2", "\u0663")),
    *sorted({word for data in FILES.values() for word in re.findall(rb"\S+", data)}),
]


def damaged(data, source):
    data = bytearray(data)
    for _ in range(source.randint(1, 3)):
        at = source.randrange(len(data) + 1)
        pieces = PIECES[:40] if source.random() < 0.7 else PIECES
        data[at : at + source.choice([0, 1, 1, 5, 20])] = source.choice(pieces)
    return bytes(data)


@pytest.mark.parametrize("rounds", [200, pytest.param(10_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", FILES)
def test_damaged_files_load_or_get_a_message(tmp_path, monkeypatch, name, rounds):
    if rounds < 1000:
        monkeypatch.setenv("PATH", "")  # to start Yosys each time is slow
    source, refused, read = random.Random(name), 0, 0
    for turn in range(rounds):
        data, path = damaged(FILES[name], source), tmp_path / source.choice([name, name, "plain"])
        path.write_bytes(data)
        given = data.decode(errors="replace") if turn % 5 == 0 and data != b"-" else path
        options = {"format": source.choice(READABLE)} if turn % 7 == 0 else {}
        try:
            with warnings.catch_warnings(action="ignore"):
                loaded = revexact.load(given, **options)
                assert revexact.show(loaded)
                read += 1
                is_function = isinstance(loaded, revexact.Spec | revexact.Network)
                if not is_function or len(loaded.inputs + loaded.outputs) < 9:
                    revexact.solve(loaded, backend="mmd", library="mct")
        except InputError as error:
            assert "\n" not in str(error), data
            refused += 1
        except Exception as error:
            error.add_note(repr((data[:400], options, given is path)))
            raise
    assert refused and (read or name == "a.npy")  # hardly any damage leaves that one whole


def test_a_huge_definition_is_not_simulated():
    with pytest.raises(InputError, match="it uses 'rz' on line 2"):
        revexact.load(chain(30, 2, first="rz(1) a;"))


def chain(levels, calls, first="x a;"):
    gates = "".join(f"gate g{i + 1} a {{ {f'g{i} a; ' * calls}}}\n" for i in range(levels))
    return f"qubit q;\ngate g0 a {{ {first} }}\n{gates}g{levels} q;\n"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (chain(30, 4), "gates in a circuit"),
        (chain(30, 4, first=""), "gates in a circuit"),
        (chain(30, 4, first="h a;"), "gates in a circuit"),
        (chain(5000, 1), "levels"),
        ("qubit q;\npow(2000) @ pow(2000) @ x q;", "gates in a circuit"),
        ("qubit[4096] q;\n" + "x q;\n" * 500, "gates in a circuit"),
        ("qubit q;\nctrl(999999999999) @ x q;", "lines"),
        (f"qubit[2] q;\nx q[{'(' * 400}0{')' * 400}];", "levels"),
        (".v a\nBEGIN S (x)\nX x\nEND S\nBEGIN\nS^999999999 a\nEND", "gates in a circuit"),
        ("(" * 5000 + "a & b" + ")" * 5000, "open brackets"),
        ("aag 9 999999 0 1 0\n", "inputs or outputs of a network"),
        ("aig 9999999 2 0 1 9999997\n", "gates in a network"),
        ("Inputs: x0:x999999999\nbegin SLP\n", "inputs or outputs of a network"),
        ("module m(a);\ninput [999999999:0] a;", "bits in a bus"),
        ("module m(a, y);\nassign y = {9999{{9999{a}}}};", "bits in a bus"),
        ("module m(a, y);\nassign y = " + "{" * 5000, "open brackets and operators in Verilog"),
        ("module m(a, y);\nassign y = " + "{1" * 5000, "open brackets and operators in Verilog"),
        ("1 9\n1 999999999\n1 1\n2 1 0 1 8 AND", "inputs or outputs of a network"),
        ("y ^= " + " & ".join(f"(a{i} ^ b{i})" for i in range(40)), "multiplied out"),
        (".i 5000\n.o 1\n.type esop\n", "lines"),
        ("0,1,1\n" * 1_200_000, "rows or entries"),
        ("01" * 2**20, "rows or entries"),
        ("4097 4097\n1 0\n0 1\n", "lines"),
    ],
    ids=lambda value: value[:20],
)
def test_input_past_a_limit(text, limit):
    with pytest.raises(TooLargeError, match=limit):
        revexact.load(text)


def test_too_many_qasm_gates_are_refused_before_any_is_parsed():
    with pytest.raises(TooLargeError, match="gates in a circuit"):
        revexact.load("qubit q;\nx unknown;\n" + "x q;\n" * 2_020_000)


def test_declarations_and_measurements_do_not_count_as_qasm_gates():
    others = "qubit r;\nbit c;\nbarrier q;\nc = measure q;\n" * 20_000
    with pytest.raises(InputError, match="unknown qubit"):
        revexact.load("qubit q;\nx unknown;\n" + "x q;\n" * 2_000_000 + others)


def test_a_table_of_nothing_but_notes_gets_a_message():
    text = 'title;\nwords "and more";\n4// 0 -> y\ngate g a, b { h b; }\n'
    text += "qreg q[2];\ng q[0], q[1];\nx q;\n"
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(revexact.InputError, match="no column holds bits"),
    ):
        revexact.load(text, format="on-set")
