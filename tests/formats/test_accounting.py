"""A reader accounts for all of its input: it reads it, refuses it, or names it in a warning."""

import random
import re
import shutil
import subprocess
import warnings
from itertools import permutations

import pytest

import revexact
from revexact import InputError
from revexact.formats.functions import pla

CYCLE, HALF_ADDER = "01 10 11 00", "00 10 10 01"
IDENTITY = " ".join(f"{x:04b}" for x in range(16))
MAJORITY = "0 0 0 1 0 1 1 1"


@pytest.fixture
def read(tmp_path):
    """Each row's outputs, and all warnings as one text."""

    def load(text, name="f.csv", **options):
        (tmp_path / name).write_text(text)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            spec = revexact.load(tmp_path / name, **options)
        return " ".join(pla.output_words(spec)), " ".join(str(each.message) for each in caught)

    return load


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("output,input\n1,0\n2,1\n3,2\n0,3\n", CYCLE),
        ("Output Input\n01 00\n10 01\n11 10\n00 11\n", CYCLE),
        ("S(x);x\n1;0\n2;1\n3;2\n0;3\n", CYCLE),
        ("y\tx\n1\t0\n2\t1\n3\t2\n0\t3\n", CYCLE),
        ("# output input\n1 0\n2 1\n3 2\n0 3\n", CYCLE),
        ("out 1 2 3 0\nin 0 1 2 3\n", CYCLE),
        ("y1,y0,x1,x0\n0,1,0,0\n1,0,0,1\n1,1,1,0\n0,0,1,1\n", CYCLE),
        ("in0,out0,in1,out1\n0,0,0,1\n0,1,1,0\n1,1,0,1\n1,0,1,0\n", CYCLE),
        ("x,y1,y0\n0,0,1\n1,1,0\n2,1,1\n3,0,0\n", CYCLE),
        ("in,out\n0,1\n1,10\n10,11\n11,0\n", CYCLE),  # a spreadsheet drops leading zeros
        ("out,a,b\n0,0,0\n0,0,1\n1,1,0\n0,1,1\n", "0 0 1 0"),
        ('"f(a,b)",a,b\n0,0,0\n0,0,1\n1,1,0\n0,1,1\n', "0 0 1 0"),
        (",input,output\n0,0,1\n1,1,2\n2,2,3\n3,3,0\n", CYCLE),
        (",output,input\n4,1,0\n9,2,1\n2,3,2\n7,0,3\n", CYCLE),
        ('"input" "output"\n"1" 0 1\n"2" 1 2\n"3" 2 3\n"4" 3 0\n', CYCLE),
        ("sep=;\ninput;output\n0;1\n1;2\n2;3\n3;0\n", CYCLE),
        ("Outputs,,Inputs,\np,q,a,b\n0,1,0,0\n1,0,0,1\n1,1,1,0\n0,0,1,1\n", CYCLE),
        ("x,y\n" + "".join(f"{x:.1E},{x:.2e}\n" for x in range(16)), IDENTITY),
        ("[x0*x1 + x2 + 1, x0 + x1, x1]", "100 000 111 011 110 010 001 101"),
        ("F = [a & b,\n a ^ b,\n b]", "000 011 010 101"),
        (",n,f(n)\n0,1,2\n1,0,1\n2,2,3\n3,3,0\n", CYCLE),
        ("Outputs\t\tInputs\t\np\tq\ta\tb\n0\t1\t0\t0\n1\t0\t0\t1\n1\t1\t1\t-\n", "01 10 11 11"),
        ("output\n1\n2\n3\n0\n", CYCLE),
        ("[(0, 1), (1, 2), (2, 3), (3, 0)]", CYCLE),
        ("p q | r\nT T | T\nT F | F\nF T | T\nF F | T\n", "1 1 0 1"),
        ("False -> True\nTrue -> False\n", "1 0"),
        ("0xE8L", MAJORITY),
        ("uint64_t f = 0xe8ULL;", MAJORITY),
        ("[1u8, 2u8, 3u8, 0u8]", CYCLE),
    ],
)
def test_a_table_that_leaves_no_doubt(read, text, table):
    assert read(text) == (table, "")


@pytest.mark.parametrize(
    ("text", "table", "warning"),
    [
        ("input,output\n0,3\n1,0\n3,2\n5,1\n", "11 00 -- 10 -- 01 -- --", "lacks 4 of the 8"),
        ("0,3\n1,0\n3,2\n5,1\n", "11 00 -- 10 -- 01 -- --", "lacks 4 of the 8"),
        ("in0,in1,out\n0,0,1\n1,1,0\n", "1 - - 0", "lacks 2 of the 4"),
        ("{1: 2, 2: 4, 4: 1}", "--- 010 100 --- 001 --- --- ---", "lacks 5 of the 8"),
        ("[0, 2, 4, 1, 3]", "000 010 100 001 011 --- --- ---", "ends after 5 of the 8"),
        ("input,output\n0,1\n1,\n2,NaN\n3,0\n", "1 - - 0", "input 1 and 1 more has no output"),
        ("a,b,c,y\n0,0,1,1\n0,1,0,1\n1,0,0,1\n1,1,1,1\n", "11 01 01 11", "--format on-set"),
        ("a,b,y\n0,1,1\n1,0,1\n", None, "--format on-set"),
        ("a,b,out\n0,1,1\n1,0,1\n1,1,1\n", "- 1 1 1", "--format on-set"),
        ("y,a,b\n0,0,0\n0,0,1\n1,1,0\n0,1,1\n", "0 0 1 0", "last 2 columns as the inputs"),
        ("d,c,b,a\n0,1,0,0\n1,0,0,1\n1,1,1,0\n0,0,1,1\n", "11 00 01 10", "right side"),
        ('x,S(x),why\n0,1,"a, b"\n1,2,\n2,3,"two\nlines"\n3,0,see 4\n', CYCLE, "column 'why'"),
        ("name,a,b,y\nnone,0,0,0\nright,0,1,1\nleft,1,0,1\nboth,1,1,0\n", "0 1 1 0", "'name'"),
        ("weight,output,input\n5,1,0\n7,2,1\n5,3,2\n2,0,3\n", CYCLE, "column 'weight'"),
        ("Rows,4\noutput,input\nbits,bits\n1,0\n2,1\n3,2\n0,3\n", CYCLE, "line 3, 'bits,bits'"),
        ("0 1 2 3\n1 2 3 0\n2 3 0 1\n3 0 1 2\n", None, "first column counts up"),
        ("0 1\n1 2\n1 2\n2 3\n", "00 01 01 10 01 10 10 11", "1 stands twice"),
        (",0,1\n0,0,1\n1,1,2\n2,2,3\n3,3,0\n", None, "If its two columns are inputs"),
        ("a,b,y,z\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n", "0 1 1 0", "column 'z', which is empty"),
        ("a,b,y,note\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n", "0 1 1 0", "column 'note', which is empty"),
        ("in,out0,out1\n0,1,\n1,0,\n", "1- 0-", "column 'out1' is empty"),
        ("0200030106070405", None, "write 02 00 03 01 06 07 04 05"),
        (",Inputs,,Outputs\nb,a,q,p\n0,0,1,0\n1,0,0,1\n0,1,1,1\n1,1,0,0\n", None, "in no group"),
        ("Table 3\n1 2 3 0\n", CYCLE, "line 1, 'Table 3'"),
        ("An S-box\nf(0) = 1\nf(1) = 0\n", "1 0", "line 1, 'An S-box'"),
        ("Majority\n00010111\n", MAJORITY, "line 1, 'Majority'"),
        (".i 1\n.o 1\n0 1\n.e\n1 1\n", "1 0", "from line 5 on: '1 1'"),
    ],
)
def test_what_is_skipped_or_left_open_is_named(read, text, table, warning):
    found, warned = read(text)
    assert found == (table or found)
    assert warning in warned


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("input,output\nNaN,3\n1,0\n2,1\n3,2\n", 2, "the input 'NaN' is not a number"),
        ("input,output\n#N/A,3\n1,0\n2,1\n3,2\n", 2, "the input '#N/A' is not a number"),
        ("input,output\n0,3\n1,0.5\n2,1\n3,2\n", 3, "the output '0.5' is not a number"),
        ("input,output\n0,3\n1,0\n1,1\n3,2\n", 4, "the input '1' has two entries"),
        ("input,output\n0,\n1,\n", None, "no row has an output"),
        ("00 -> 01\n01 -> 1-\n10 -> 0\n1 -> 11\n", None, "'1-' is not a number"),
        ("input\n0\n1\n", 1, "names no output"),
        ("NaN,3\n1,0\n2,1\n3,2\n", 1, "has two|not a number"),
        ("about 0,3\n1,0\n2,1\n3,2\n", 1, "'about' is not a number"),
        ("0,\n1,0\n2,\n3,1\n4,2\n", 1, "one entry"),
        ("0 1 O\n3 2\n", 1, "'O' is not a number"),
        ("f(O) = 1\nf(1) = 2\nf(2) = 3\nf(3) = 0\n", 1, "is no entry"),
        ("1 O 0\n1 0\n1 1\n", 1, "'O'"),
        ("12 5 6 11 9 0 10 13 3 14 15 8 4 7 1", 1, "15 entries"),
        ("1x 1\n.i 2\n.o 1\n00 1\n", 1, "looks like data"),
        ("t2 a b\n.variables a b\n.begin\n.end\n", 1, "looks like data"),
        ("t2 a,b\n.v a,b\nBEGIN\nEND\n", 1, "looks like data"),
        ("11 1\n.inputs a\n.outputs y\n.names a y\n1 1\n", 1, "looks like data"),
        ("1 -2\np cnf 2 1\n1 2 0\n", 1, "looks like data"),
        ("110011001\t3\t0\n", None, "a flattened matrix of 3 rows, but '3 0' follows"),
        ("x,y\n0,1E+01\n1,2\n", 2, "does not show all of its digits"),
        ("x,y\n0,1.25E+01\n1,2\n", 2, "is not a number"),
        ("Demo,0200030106070405\n", 1, "the name 'Demo' stands before the numbers"),
        ("0f 33 56", None, "--format slices"),
        ("00001111\n00110011\n01010110\n", None, "--format slices"),
    ],
)
def test_what_looks_like_data_is_never_dropped(read, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


def test_the_header_decides_in_every_order_of_the_columns(read):
    rows = [
        {"": row, "in0": row >> 1, "in1": row & 1, "out": row == 2, "note": "fine"}
        for row in range(4)
    ]
    for order in permutations(["in0", "out", "note"]):
        names = ["", *order, "in1"]
        lines = [",".join(names), *(",".join(str(row[name]) for name in names) for row in rows)]
        assert read("\n".join(lines))[0] == "0 0 1 0", names


def test_the_rows_where_a_function_is_1(read):
    text = "a,b,c,y\n0,0,1,1\n0,1,0,1\n1,0,0,1\n1,1,1,1\n"
    assert read(text, format="on-set") == ("0 1 1 0 1 0 0 1", "")
    assert read("out,a,b\n1,1,0\n", format="on-set") == ("0 0 1 0", "")


@pytest.mark.parametrize(
    ("text", "options", "table", "warning"),
    [
        ("0001\n0110\n", {"format": "bits"}, "0 0 0 1 0 1 1 0", "--format truth"),
        ("8\n8\n", {"format": "hex"}, "0 0 0 1 0 0 0 1", ""),
        ("e8\n96\n", {"format": "hex"}, None, "--format truth"),
        ("003C 005A 000F", {"format": "slices"}, None, "padding"),
        ("00aa 00cc 0078", {"format": "truth"}, None, "padding"),
        ("1000", {"bit_order": "lsb"}, "1 0 0 0", "as ABC prints it"),
        ("1000", {"bit_order": "lsb", "format": "bits"}, "1 0 0 0", ""),
        ("0b10000000", {"bit_order": "lsb"}, "0 0 0 0 0 0 0 1", ""),
        ("0001 0111", {"format": "bits"}, MAJORITY, ""),
    ],
)
def test_an_option_may_leave_a_second_reading(read, text, options, table, warning):
    found, warned = read(text, **options)
    assert found == (table or found)
    assert warning in warned if warning else not warned


@pytest.mark.parametrize("name", ["f.tex", "f.txt"])
@pytest.mark.parametrize(
    ("rows", "table"),
    [
        (r"{cc|c} $a$ & $b$ & $y_{0}$ \\ \hline 1 & - & 1 \\ 0 & - & 0 \\ % 1 & 1", "0 0 1 1"),
        (r"{|c||*{4}{c}|}\hline $x$ & 0 & 1 & 2 & 3 \\ $S(x)$ & 1 & 2 & \texttt{3} & 0", CYCLE),
        (
            r"{ccc}\toprule\multicolumn{1}{c}{Output} & \multicolumn{2}{c}{Inputs} \\ y & a & b \\"
            r"\midrule 0&0&0 \\ 1&0&1 \\ 1&1&0 \\ 0&1&1 \\ \bottomrule",
            "0 1 1 0",
        ),
    ],
)
def test_a_latex_table(read, name, rows, table):
    assert read(f"\\begin{{tabular}}{rows}\n\\end{{tabular}}\n", name) == (table, "")


def test_a_word_for_each_output(read):
    toffoli = "000 001 010 011 100 101 111 110"
    assert read("0f 33 56", format="slices") == read("aa cc 78", format="truth") == (toffoli, "")
    assert read("1000\n", "and.truth") == ("0 0 0 1", "")
    assert read("0010\n", "first-and-not-second.truth") == ("0 0 1 0", "")
    assert read("10010110\n11101000\n", "full-adder.truth") == ("00 10 10 01 10 01 01 11", "")


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
def test_truth_as_abc_reads_it(tmp_path):
    source = random.Random(0)
    (tmp_path / "f.truth").write_text("".join(f"{source.getrandbits(16):016b}\n" for _ in "abc"))
    script = "read_truth -xf f.truth; write f.blif"
    subprocess.run(["berkeley-abc", "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert revexact.load(tmp_path / "f.truth").values == revexact.load(tmp_path / "f.blif").values


@pytest.mark.parametrize("given", [{1: 2, 2: 4, 4: 1}, [None, 2, 4, None, 1, None, None, None]])
@pytest.mark.filterwarnings("ignore:the table lacks 5")
def test_objects_with_missing_rows(given):
    assert " ".join(pla.output_words(revexact.load(given))) == "--- 010 100 --- 001 --- --- ---"


@pytest.mark.parametrize(
    "command",
    ["show", "solve", "esop", "oracle", "convert -o f.pla", "encode --gates 1 -o f.cnf"],
)
def test_the_text_output_says_how_a_guess_was_read(cli, tmp_path, command):
    (tmp_path / "f.csv").write_text("a,b,y\n0,0,0\n0,1,0\n1,0,0\n1,1,1\n")
    name, *options = command.split()
    told = re.findall("Read .*", cli(name, "f.csv", *options).out)
    assert told == ["Read f.csv as a truth table: inputs a b; output y."]
    assert "Read" not in cli(name, "f.csv", "--format", "table", *options).out


def test_json_and_named_formats_get_no_such_line(cli):
    assert cli("solve", "0 1 3 2", "--json").json["cost"] == 1
    assert "Read" not in cli("show", "3_17").out
