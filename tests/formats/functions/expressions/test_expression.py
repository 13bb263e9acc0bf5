"""Expressions, against Python's parser, a C parser written here, and gcc."""

import ast
import random
import re
import shutil
import subprocess
import warnings
from itertools import product

import pytest

import revexact
from revexact import InputError, InputWarning
from revexact.formats.functions import esop, pla

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")

ROWS = [dict(zip("abcd", row, strict=True)) for row in product((0, 1), repeat=4)]
# From the loosest to the tightest.
PYTHON = [["if"], ["or"], ["and"], ["not"], ["==", "!="], ["|"], ["^"], ["&"], ["*"], ["~"]]
C = [["?"], ["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "!="], ["*"], ["!", "~"]]


def words(spec):
    return " ".join(pla.output_words(spec))


def printed(source, levels, depth, least=0):
    """A random expression, with brackets only where its operator is looser than `least`."""
    if not depth:
        return source.choice("abcdabcd01")
    level = source.randrange(len(levels))
    sign = source.choice(levels[level])

    def part(at_least):
        return printed(source, levels, source.randrange(depth), at_least)

    if sign in ("not", "!", "~"):
        text = f"{sign} {part(level)}"
    elif sign == "if":
        text = f"{part(1)} if {part(1)} else {part(0)}"
    elif sign == "?":
        text = f"{part(1)} ? {part(0)} : {part(0)}"
    else:  # in Python, this makes chains of comparisons too
        text = f"{part(level)} {sign} {part(level + 1)}"
    return f"({text})" if level < least else text


def samples(levels, count=1000):
    source = random.Random(0)
    return [printed(source, levels, 5) for _ in range(count)]


def in_python(text):
    """Python brackets and evaluates it. Only ~ is changed, to act on one bit."""
    tree = ast.parse(text, mode="eval")
    for node in ast.walk(tree):
        if isinstance(node, ast.UnaryOp):
            node.op = ast.Not()
    code = compile(tree, "", "eval")
    return " ".join(str(int(eval(code, {}, row))) for row in ROWS)


def in_c(text):
    """By recursive descent. `not`, `and` and `or` are those of <iso646.h>."""
    signs = {"not": "!", "and": "&&", "or": "||"}
    tokens = [signs.get(token, token) for token in re.findall(r"\w+|[=!]=|&&|\|\||\S", text)]

    def parse(level):
        if level == len(C) - 1:
            if (token := tokens.pop(0)) in "!~":
                return f"(1 - {parse(level)})"
            if token == "(":
                token = parse(0)
                assert tokens.pop(0) == ")"
            return token
        left = parse(level + 1)
        while tokens and tokens[0] in (*C[level], *["if"] * (level == 0)):
            sign = tokens.pop(0)
            if level == 0:
                middle, _, right = parse(0), tokens.pop(0), parse(0)
                then, condition = (middle, left) if sign == "?" else (left, middle)
                return f"({then} if {condition} else {right})"
            left = f"({left} {dict(zip(['&&', '||'], '&|', strict=True)).get(sign, sign)} "
            left += f"{parse(level + 1)})"
        return left

    return in_python(parse(0))


def in_pythons_order(text):
    """A text in C's spelling, bracketed by Python, with ! as tight as it is in C."""
    for old, new in (("&&", "and"), ("||", "or"), ("! ", "~ ")):
        text = text.replace(old, new)
    return in_python(text)


def read(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = words(revexact.load(f"f(a, b, c, d) = {text}", format="expression"))
    return table, [str(warning.message) for warning in caught]


def test_python_is_read_as_python_reads_it_or_else_with_a_warning():
    warned = 0
    for text in samples(PYTHON):
        table, doubts = read(text)
        assert bool(doubts) == (in_python(text) != in_c(text)), text
        assert table == in_python(text) or (doubts and not re.search("[a-z]{2}", text)), text
        warned += bool(doubts)
    assert 20 < warned < 300


def test_c_is_read_as_c_reads_it_or_else_with_a_warning():
    warned = 0
    for text in samples(C):
        table, doubts = read(text)
        if "?" not in text:
            assert bool(doubts) == (in_pythons_order(text) != in_c(text)), text
        assert table == in_c(text) or (doubts and not re.search(r"&&|\|\||! |\?", text)), text
        warned += bool(doubts)
    assert 20 < warned < 300


def test_the_brackets_of_a_warning_give_the_readings_that_it_names():
    checked = 0
    for text in samples(PYTHON) + samples(C):
        table, doubts = read(text)
        if doubts and "..." not in doubts[0] and "chain" not in doubts[0]:
            taken, rival = re.findall("`(.*?)`", doubts[0])
            assert read(taken) == (table, []), text
            assert read(rival)[0] != table, text
            checked += 1
    assert checked > 40


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_the_c_parser_of_these_tests_agrees_with_gcc(tmp_path):
    texts = [text for text in samples(C) + samples(PYTHON) if " if " not in text]
    calls = "".join(f'printf("%d", {text.replace("~", "!")});\n' for text in texts)
    (tmp_path / "f.c").write_text(
        "#include <iso646.h>\n#include <stdio.h>\nint main(void) { for (int r = 0; r < 16; r++) {"
        f'int a = r >> 3, b = r >> 2 & 1, c = r >> 1 & 1, d = r & 1;\n{calls} puts(""); }} }}'
    )
    subprocess.run(["gcc", "-w", "f.c", "-o", "f"], cwd=tmp_path, check=True)
    rows = subprocess.check_output([tmp_path / "f"], text=True).split()
    assert [" ".join(column) for column in zip(*rows, strict=True)] == list(map(in_c, texts))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("p != q and r != s", "(p ^ q) & (r ^ s)"),
        ("p == q && r == s", "~(p ^ q) & ~(r ^ s)"),
        ("p && q ^ r", "p & (q ^ r)"),
        ("p | q and r", "(p | q) & r"),
        ("not p == q", "p ^ q"),
        ("not p & not q", "~p & ~q"),
        ("!p & q", "~p & q"),
        ("p == q -> r", "(p ^ q) | r"),
        ("p and q xor r or s", "p & q ^ r | s"),
        ("NOT p AND q OR r", "~p & q | r"),
        ("assign y = (p & q) ^ 1'b1;", "~(p & q)"),
        ("assign y = p ~^ q | 1'H0;", "~(p ^ q)"),
        ("assign y = p\n ? q\n : r;", "p & q | ~p & r"),
        ("p ? q : r", "p & q | ~p & r"),
        ("q if p else r", "p & q | ~p & r"),
        ("p'b1", "~p & b1"),
        ("x0*x1 + x2 + 1", "x0 & x1 ^ x2 ^ 1"),
        ("(1 + x0)*x1 + x2", "~x0 & x1 ^ x2"),
        ("x0x1 + x2 + 1\nx0 + x1", "x0 & x1 ^ x2 ^ 1, x0 ^ x1"),
    ],
)
def test_where_the_languages_agree(text, meaning):
    found, wanted = revexact.load(text), revexact.load(meaning)
    assert (found.inputs, found.values) == (wanted.inputs, wanted.values)


@pytest.mark.parametrize(
    ("text", "meaning", "shown"),
    [
        ("not p & q", "~(p & q)", "`not (p & q)`. With the precedence of C it is `(not p) & q`"),
        ("p & q == r", "~(p & q ^ r)", "as `(p & q) == r`"),
        ("assign y = p & q == r;", "p & ~(q ^ r)", "as `p & (q == r)`"),
        ("p != q != r", "p ^ q ^ r", "as `(p != q) != r`"),
        ("p != q != r and s", "(p ^ q) & (q ^ r) & s", "each comparison of a chain"),
        ("p != q AND r != s", "(p ^ q) & (r ^ s)", "as `(p != q) AND (r != s)`"),
        ("p^~q&r", "p ^ (~q & r)", "as `p ^ ((~q) & r)`. With the precedence of Verilog"),
        ("assign y = p ^~ q & r;", "~(p ^ q & r)", "(q & r)`"),
        ("p ^ q + r", "(p ^ q) | r", "as `(p ^ q) + r`"),
        ("p' + q + 1", "p ^ q", "--format expression"),
        ("p\nq & r == p", "p, ~(q & r ^ p)", "on line 2"),
        ("return p & q\np ^ q", "p ^ q", "as a title"),
        ("p ^ " * 100 + "q or not p & q", "q | ~(p & q)", "^ q or not (p & q)`"),
    ],
)
def test_where_they_disagree(text, meaning, shown):
    with pytest.warns(InputWarning, match=re.escape(shown)):
        found = revexact.load(text)
    assert found.values == revexact.load(meaning).values


@pytest.mark.parametrize(
    "text",
    [
        "(a AND b) xor c",
        "y = a*b \N{CIRCLED PLUS} c  // a comment",
        "c ^ a b",
        "x0x1 ^ x2",
        "x10 ^ x2 & x9",
        "assign y = (x[0] && x[1]) != x[2];",
        "(a' | b')' c' | (a nand b) c",
        "!(a -> !b) <-> not c",
        "f(a, b, c) = ab ^ c",
        "# My function\n(a &\n b)\n ^ c\n",
    ],
)
def test_notations(text):
    assert words(revexact.load(text)) == "0 1 0 1 0 1 1 0"


def test_several_outputs():
    with pytest.warns(InputWarning, match="'t' as an output too.*`return s, cout`"):
        spec = revexact.load("t = b ^ a; s = t ^ cin\ncout = a & b | t & cin")
    assert (spec.inputs, spec.outputs) == (("a", "b", "cin"), ("t", "s", "cout"))
    assert words(spec) == "000 010 110 101 110 101 001 011"
    assert revexact.load("a, a ^ b").permutation() == [0, 1, 3, 2]
    assert revexact.load("a = a; b = a ^ b").permutation() == [0, 1, 3, 2]
    found = revexact.esop("rd32").esop
    assert revexact.load(esop.expression(found)).values == revexact.load("rd32").values


@pytest.mark.parametrize(
    ("text", "table", "advice"),
    [
        ("a + b", "0 1 1 1", "--format anf"),
        ("ab ^ c", "0 1 1 0", "'ab' as one input"),
        ("a = b; b = a", "00 10 01 11", "both an input and an output"),
    ],
)
def test_a_second_reading_is_named(text, table, advice):
    with pytest.warns(InputWarning, match=advice):
        assert words(revexact.load(text)) == table


def test_algebraic_normal_form():
    assert revexact.load("ab + a + 1", format="anf") == revexact.load("a & b ^ a ^ 1")
    assert revexact.load("a b' + a' b") == revexact.load("a ^ b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a & ", "ends where an operand"),
        ("(a & b", "never closed"),
        ("a & b)", "closes no bracket"),
        ("a & 2'b01", "not one bit"),
        ("a & 1'bx", "not one bit"),
        ("a & b ? c", "never closed"),
        ("(a ? b) : c & d", "never closed"),
        ("a & b <= c", "< works on numbers"),
        ("a & 2", "unexpected '2'"),
        ("a & b unless c", "no operator stands"),
        ("maj(a, b, c)", "no known function"),
        ("f(a) = a & b", "'b' is not among"),
        ("open('made', 'w') & a", "no known function"),
    ],
)
def test_bad_expressions(text, cause):
    with pytest.raises(InputError, match=cause):
        revexact.load(text)
