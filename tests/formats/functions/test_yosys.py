"""Verilog that goes through Yosys, and what Yosys itself writes."""

import re
import shutil
from dataclasses import replace

import pytest

import revexact
from revexact import InputError, InputWarning
from revexact.base import limits
from revexact.base.errors import TooLargeError
from revexact.core.bits import to_words
from tests.support import yosys

pytestmark = [
    pytest.mark.skipif(not shutil.which("yosys"), reason="Yosys is not installed"),
    pytest.mark.filterwarnings("error::revexact.InputWarning"),
]
HEAD = "module m(input [2:0] a, b, output reg [3:0] y);\n"
VOTE = """module vote(input a, b, c, output y);
  wire ab, bc, ca;
  both g1(a, b, ab), g2(b, c, bc), g3(c, a, ca);
  assign y = ab ^ bc ^ ca;
endmodule
"""
BOTH = "module both(input p, q, output r);\n  assign r = p & q;\nendmodule\n"
SPARE_WIRE = """module mix(input [1:0] p, output [1:0] q);
  assign q = ({2{p[0]}} & 2'b11) ^ ({2{p[1]}} & 2'b10);
endmodule
module whole(input [1:0] a, input k, output [1:0] y);
  wire [1:0] u, w;
  mix m(.p(a), .q(u));
  mix n(.p(a ^ 2'b01), .q(w));
  assign y = k ? u : w;
endmodule
"""
BOX = """module box(input [1:0] x, output reg [1:0] y);
  always @* case (x) 0: y = 2; 1: y = 0; 2: y = 3; 3: y = 1; endcase
endmodule
"""
TREE = """module tree #(parameter N = 4) (input [N-1:0] a, output y);
  if (N == 1) leaf l(a, y);
  else begin wire p, q; tree #(N/2) u(a[N-1:N/2], p), v(a[N/2-1:0], q); assign y = p & q; end
endmodule
module leaf(input a, output y); assign y = ~a; endmodule
"""
MAJORITY = [0, 0, 0, 1, 0, 1, 1, 1]


def words(source):
    loaded = revexact.load(source).tabulated()
    return to_words(loaded.values, 1 << len(loaded.inputs))


def signed(value):
    return value - 8 if value > 3 else value


@pytest.mark.parametrize(
    ("body", "function"),
    [
        ("always_comb y = a + b;", lambda a, b: a + b),
        ("always @* y = a * b - a + 5;", lambda a, b: a * b - a + 5),
        ("always @* y = $signed(a) - $signed(b);", lambda a, b: signed(a) - signed(b)),
        (
            "always @* y = {a < b, a >= b, $signed(a) <= $signed(b), -a == b};",
            lambda a, b: 8 * (a < b) + 4 * (a >= b) + 2 * (signed(a) <= signed(b)) + (-a % 8 == b),
        ),
        ("wire bit = b[0]; always @* y = a << bit;", lambda a, b: a << (b & 1)),
        (
            "reg [3:0] r[0:7]; integer i; initial for (i = 0; i < 8; i = i + 1) r[i] = i * i;"
            "always @* y = r[a];",
            lambda a, b: a * a,
        ),
    ],
)
def test_values_are_verilogs(body, function):
    assert words(f"{HEAD}{body}\nendmodule") == [function(*divmod(r, 8)) % 16 for r in range(64)]


def test_a_carry_takes_one_and():
    less = revexact.load("module m(input [7:0] a, b, output y);\nassign y = a < b; endmodule")
    assert less.and_count == 8
    assert words(less) == [a < b for a in range(256) for b in range(256)]


@pytest.mark.parametrize(
    ("text", "table"),
    [
        (BOX, [2, 0, 3, 1]),
        (VOTE + BOTH, MAJORITY),
        (BOTH + "\N{NO-BREAK SPACE}/* \u00e9 */" + VOTE, MAJORITY),
        (f"{VOTE}(* top *) {BOTH}", [0, 0, 0, 1]),
        (f"{BOX}{BOTH}(* top *) " + VOTE.replace("vote", "\\v;stat "), MAJORITY),
        (TREE, [1] + [0] * 15),
    ],
)
def test_the_top_module(tmp_path, text, table):
    (path := tmp_path / "-p 'a; b' $(c) \"d\".sv").write_text(text)
    assert words(path) == table


def test_two_modules_that_nothing_uses_are_named():
    with pytest.raises(InputError, match="could be 'box' or 'vote'"):
        revexact.load(VOTE + BOTH + BOX)


def test_ports_and_constants_are_as_in_the_verilog_that_we_read():
    constants = ["4294967296", "4294967295", "'h1200000034", "'h0FFFFFFFF", "'d4294967296", "'o7"]
    text = "module m(y, \\1a , b, c, z);\ninput [0:2] \\1a ; input [5:5] b; input [7:4] c;\n"
    text += f"output [1:2] y; output [{41 * len(constants)}:1] z; assign y = \\1a ^ b & ~c;\n"
    for index, constant in enumerate(constants):
        text += f"assign z[{41 * index + 40}:{41 * index + 1}] = ~{constant};"
        text += f"assign z[{41 * index + 41}] = &{constant} ^ ^(~{constant});\n"
    ours, theirs = (revexact.load(f"{text}{more}endmodule") for more in ("", "localparam N = 1;"))
    assert (theirs.inputs, theirs.outputs) == (ours.inputs, ours.outputs)
    assert theirs.table() == ours.table()


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("always @(posedge a[0]) y <= b;", 3, "the flip-flop 'y.*' is not combinational"),
        ("always @* if (a) y = b;", 3, "the latch 'y.*' is not combinational"),
        ("always @* y = a +;", 3, "syntax error"),
        ("always @* y = a; endmodule \u00e9 module n(input c);", 3, "Yosys cannot read"),
        ("adder u(a, y);", None, "adder.* is not part of the design"),
        ("wire t = 0; assign t = a[0]; always @* y = t + b;", None, "conflicting drivers"),
        ("wire t; always @* y = t + a;", None, "nothing drives 't'"),
        ("always @* y = y + a;", None, "depends on itself"),
        ("always @* y = a ** b;", 3, "no gates for"),
    ],
)
def test_what_is_refused(body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(f"// m\n{HEAD[:-1]} localparam N = 1;\n{body}\nendmodule")
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"{HEAD}always @* y = a; assign w = b; endmodule", "line 2, .*implicitly declared"),
        (f"{HEAD}always @* y = a ? b : 'bx; endmodule", "may be x or z"),
        (
            f"{BOTH}module bench; wire p, r; both u(p, p, r); endmodule",
            "skipped the module 'bench'",
        ),
    ],
)
def test_warnings_are_passed_on(text, warning):
    with pytest.warns(InputWarning, match=warning):
        revexact.load(text)


def test_a_result_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "YOSYS_BYTES", replace(limits.YOSYS_BYTES, most=512))
    with pytest.raises(TooLargeError, match="bytes that Yosys writes"):
        revexact.load(BOX)


@pytest.mark.parametrize("text", [VOTE + BOTH, SPARE_WIRE, BOX])
def test_the_command_that_is_advised_without_yosys(tmp_path, monkeypatch, text):
    (tmp_path / "f.v").write_text(text)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="install Yosys") as caught:
        patch.setenv("PATH", "")
        revexact.load(text)
    yosys(re.search("`yosys -p '(.*)'`", str(caught.value))[1], tmp_path)
    assert revexact.verify(tmp_path / "f.blif", tmp_path / "f.v").equivalent is True


@pytest.mark.parametrize(
    "writer", ["write_blif g.blif", "aigmap; write_aiger -symbols g.aig", "write_verilog g.v"]
)
def test_we_read_what_yosys_writes(tmp_path, writer):
    (tmp_path / "f.v").write_text(SPARE_WIRE)
    yosys(f"read_verilog f.v; synth -flatten; {writer}", tmp_path)
    assert words(SPARE_WIRE) == [3, 0, 0, 3, 1, 2, 2, 1]
    assert revexact.verify(tmp_path / writer.split()[-1], SPARE_WIRE).equivalent is True
