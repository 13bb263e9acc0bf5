"""Statements in place, against Python's own running of them."""

import random
import warnings

import pytest

import revexact
from revexact import InputError, InputWarning
from revexact.core.bits import to_words
from revexact.formats.sources import as_table

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")


@pytest.mark.parametrize(
    ("text", "gates"),
    [
        ("b ^= a;\nc ^= a & b;\na = ~a;\n", "t2 a b, t3 a b c, t1 a"),
        (
            "x[1] = x[1] ^ x[0]\nx[2] = x[2] ^ x[1]\nx[0] = x[0] ^ x[2]\nx[1] = x[1] ^ x[0]\n",
            "t2 a b, t2 b c, t2 c a, t2 a b",
        ),
        ("x10 ^= x2", "t2 a b"),
        ("a = ~a; c \N{CIRCLED PLUS}= ~a & b // last", "t1 a, t3 -a b c"),
        ("c = a & b ^ c; c = ~c ^ a", "t3 a b c, t2 a c, t1 c"),
        ("c ^= a | b", "t3 -a -b c, t1 c"),
    ],
)
def test_statements_are_gates_in_order(text, gates):
    assert ", ".join(gate.text("abc") for gate in revexact.load(text).gates) == gates


def test_random_programs_do_what_python_does():
    source = random.Random(0)

    def expression(names, depth):
        if not depth:
            return source.choice(["", "~"]) + source.choice(names)
        sides = (expression(names, source.randrange(depth)) for _ in "ab")
        return source.choice(["({})", "~({})"]).format(
            source.choice([" & ", " | ", " ^ "]).join(sides)
        )

    for _ in range(30):
        lines = [
            source.choice(["{0} ^= {1}", "{0} = {0} ^ {1}", "{0} = {1} ^ ~{0}"]).format(
                target, expression("abcd".replace(target, ""), 3)
            )
            for target in source.sample("abcd", 4)
        ]
        text, wanted = "\n".join(lines), []
        for row in range(16):
            exec(text, {}, values := dict(zip("abcd", map(int, f"{row:04b}"), strict=True)))
            wanted.append(int("".join(str(values[name] & 1) for name in "abcd"), 2))
        assert to_words(as_table(revexact.load(text, format="in-place")).values, 16) == wanted


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("a = b; b = a", [0, 2, 1, 3]),
        ("c = c ^ a & b", [0, 1, 0, 1, 0, 1, 1, 0]),
        ("a = a ^ b\nb = b ^ a", [0, 3, 3, 0]),
        ("A = A ^ a\na = a", [0, 3, 2, 1]),
        ("b = b ^ a // or b ^= a; b = a", [0, 1, 1, 0]),
        ("/*\nb ^= a\n*/\ny = a ^ b", [0, 1, 1, 0]),
        ("# b ^= a\ny = a & b", [0, 0, 0, 1]),
        ("b ^= a\n00 -> 00\n01 -> 01\n10 -> 11\n11 -> 10", [0, 1, 3, 2]),
        ("/*\n b ^= a\n*/\nint s[4] = {0, 1, 3, 2};", [0, 1, 3, 2]),
    ],
)
def test_expressions_and_tables_keep_their_reading(text, table):
    with warnings.catch_warnings(action="ignore"):
        spec = revexact.load(text)
    assert isinstance(spec, revexact.Spec)
    assert to_words(spec.values, len(table)) == table


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("b = b + a; b = b + c", r"reading \+ as XOR"),
        ("c ^= ab", "'ab' as one line"),
        ("B ^= a; c ^= b", "only in their case"),
        ("c ^= not a & b", "Add brackets"),
        ("A small adder\nb ^= a", "skipped as a title"),
    ],
)
def test_doubts_are_told(text, warning):
    with pytest.warns(InputWarning, match=warning):
        revexact.load(text)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("b ^= a\nt = a & b", 2, "does more to 't'"),
        ("b ^= a & b", 1, "does more to 'b'"),
        ("b ^= a\nb &= a", 2, "no statement in place"),
        ("swap(a, b)\nb ^= a", 1, "no statement in place"),
        ("x[0] ^= x[1]\nx[1] = x[1] ^ x[0]  y[3]", 2, "no operator stands between"),
        ("b ^= a &", 1, "ends where an operand should be"),
    ],
)
def test_what_is_refused(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(text)
    assert caught.value.line == line
