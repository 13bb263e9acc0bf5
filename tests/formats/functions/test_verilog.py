import pytest

import revexact
from revexact import InputError
from revexact.core.bits import to_words

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")


@pytest.fixture(autouse=True)
def without_yosys(monkeypatch):
    monkeypatch.setenv("PATH", "")


HEAD = "module m(a, b, s, y);\ninput [2:0] a, b; input s;\noutput [3:0] y;\n"


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("assign y = a & ~b | a ^ b & 3'b1_01;", lambda a, b, s: a & ~b | a ^ b & 5),
        ("assign y = ~a;", lambda a, b, s: 15 - a),  # widened first
        ("assign y = {~a};", lambda a, b, s: 7 - a),
        ("assign y = a ~^ s;", lambda a, b, s: 15 - (a ^ s)),
        ("assign y = s ? a : b ? 4'hC : 9;", lambda a, b, s: a if s else 12 if b else 9),
        (
            "assign y = {&a, ~|b, ^a, !b[1:0]};",
            lambda a, b, s: 8 * (a == 7) + 4 * (b == 0) + 2 * (a.bit_count() % 2) + (b % 4 == 0),
        ),
        ("assign y = a == b || s && a != 2;", lambda a, b, s: a == b or (s and a != 2)),
        ("assign y = a == 3'h5 ? b : s;", lambda a, b, s: b if a == 5 else s),
        ("assign y = a==3'd5?b:s==1'b1?2'b11:0;", lambda a, b, s: b if a == 5 else 3 * s),
        ("wire [32:0] k = 4294967296; assign y = s & k[32];", lambda a, b, s: s),
        ("assign y = {a, 32'h34} == 'h500000034;", lambda a, b, s: a == 5),
        ("wire spare = gone, loop = ~loop; assign y = a;", lambda a, b, s: a),
        ("assign y = ~s == 2'd2;", lambda a, b, s: s),
        ("assign y = {2{a[1], s}};", lambda a, b, s: 5 * (a & 2 | s)),
        ("assign {y[0], y[3:1]} = {s, b};", lambda a, b, s: 2 * b + s),
        ("wire [0:2] t = a; assign y = t[0:1];", lambda a, b, s: a >> 1),
        ("wire \\a[0] = s; assign y = \\a[0] ^ a[0] ^ \\b ;", lambda a, b, s: s ^ a & 1 ^ b),
        (
            "wire [3:0] c; assign #1 c[3:1] = a & b | (a ^ b) & c[2:0], c[0] = s;\n"
            "(* keep *) assign y = /* the sum */ a ^ b ^ c; // of three",
            lambda a, b, s: a + b + s,
        ),
        (
            "nand #(1, 2) g(y[0], t, s, 1), h(y[1], s, s); not (t, a[0]); xnor (y[2], s, b[0]);"
            "buf (y[3], 1'b0);",
            lambda a, b, s: (a & 1 or not s) + 2 * (not s) + 4 * (s == b & 1),
        ),
    ],
)
def test_values_are_verilogs(body, function):
    network = revexact.load(f"`timescale 1ns/1ps\n{HEAD}{body}\nendmodule")
    wanted = [function(row >> 4, row >> 1 & 7, row & 1) for row in range(128)]
    assert to_words(network.tabulated().values, 128) == wanted


def test_a_constant_that_is_cut_is_named():
    with pytest.warns(revexact.InputWarning, match="2'd7.* loses its top bits"):
        network = revexact.load(f"{HEAD}assign y = 2'd7;\nendmodule")
    assert network.signals == (0, 0, 1, 1)


def test_ports_come_in_the_headers_order():
    text = "module m(output wire y, input [0:1] b, \\a[1] );\nassign y = b[1]; endmodule"
    assert revexact.load(text).inputs == ("b[0]", "b[1]", "a[1][0]", "a[1][1]")
    text = "module m(y, q, p);\ninput p, q; output y; assign y = p & ~q; endmodule"
    assert revexact.load(text).tabulated() == revexact.load("y(q, p) = p & ~q")


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("assign y = a + b;", 4, "cannot read '\\+'.*yosys -p"),
        ("always @(posedge s) y <= a;", 4, "cannot read 'always'.*yosys -p"),
        ("\nadder u(.i (a), .o (y));", 5, "cannot read 'adder'.*yosys -p"),
        ("assign y = 4'bx;", 4, "cannot read the constant"),
        ("assign y = a; endmodule module n(a);", 4, "after the first module"),
        ("assign y = a[3];", 4, "not declared with these bits"),
        ("assign y = y;", 4, "depends on itself"),
        ("assign y = t;", 4, "nothing drives 't'"),
        ("assign y[2:0] = a;", None, "nothing drives 'y\\[3\\]'"),
        ("assign y = a;\nassign y[0] = s;", 5, "defined twice"),
        ("and (y, a, b);", 4, "of a bit each"),
        ("input c; assign y = a;", None, "'c' is missing from the header"),
        ("assign y = t; wire [3:0] t = a;", 4, "nothing drives 't'"),
        ("assign y = a; /*", 4, "cut off"),
    ],
)
def test_what_is_refused(body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(f"{HEAD}{body}\nendmodule")
    assert caught.value.line == line
