"""Write instances/ from the functions' definitions. A test keeps the folder current."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from revexact.core.circuit import Embedding, Port, numbered
from revexact.core.gf2 import combination, transposed
from revexact.core.spec import Matrix, Spec
from revexact.formats.functions import pla, revlib_spec
from revexact.formats.functions.numbers import lists, mat

SOURCES = {
    "revlib": "RevLib's function and embedding; proven by an independent plain SAT encoder.",
    "search": "An independent meet-in-the-middle search.",
    "maslov": "Maslov's Reversible Logic Synthesis Benchmarks Page.",
    "own": "Proven by revexact, with the plain and the default SAT encodings agreeing.",
    "open": "No minimum is known. docs/results.md has the best circuits.",
}


class Entry(NamedTuple):
    file: str
    spec: Spec | Matrix
    lines: int
    minimum: int | None
    source: str
    description: str


def table(inputs: int, outputs: int, function: Callable[[int], int]) -> Spec:
    return Spec.from_table([int(function(x)) for x in range(1 << inputs)], outputs)


def reversible(file: str, images: str | Spec, minimum: int, source: str, text: str) -> Entry:
    spec = Spec.from_permutation(int(d, 16) for d in images) if isinstance(images, str) else images
    return Entry(file, spec, len(spec.inputs), minimum, source, text)


def embedded(
    name: str, spec: Spec, starts: str, first_output: int, minimum: int, text: str
) -> Entry:
    """`starts` gives each line's constant, or - for an input. The outputs are neighbours."""
    inputs = map(Port, spec.inputs, [line for line, mark in enumerate(starts) if mark == "-"])
    outputs = map(Port, spec.outputs, range(first_output, len(starts)))
    constants = tuple(None if mark == "-" else int(mark) for mark in starts)
    embedding = Embedding(numbered("q", len(starts)), tuple(inputs), tuple(outputs), constants)
    placed = replace(spec, embedding=embedding)
    return Entry(f"{name}.spec", placed, len(starts), minimum, "revlib", text)


def rotated(x: int, turns: int, bits: int) -> int:
    return (x << turns % bits | x >> (bits - turns % bits)) & ((1 << bits) - 1)


def hidden_weighted_bit(bits: int) -> Spec:
    return table(bits, bits, lambda x: rotated(x, x.bit_count(), bits))


def alu(x: int) -> int:
    a, b = x >> 1 & 1, x & 1
    return (1, a | b, 1 - (a & b), a ^ b, 1 - (a ^ b), a & b, 1 - (a | b), 0)[x >> 2]


def greater_than(limit: int) -> Spec:
    return table(4, 1, lambda x: x > limit)


def permutations() -> Iterator[Entry]:
    yield reversible("3_17.pla", "70134265", 6, "revlib", "a hard case for transformation methods")
    yield reversible("ham3.pla", "02147563", 5, "revlib", "the three-bit Hamming code")
    yield reversible("miller.pla", "06234517", 5, "revlib", "Miller's gate")
    yield reversible("peres.pla", "03254761", 2, "revlib", "the Peres gate")
    yield reversible("fredkin.pla", "01234657", 3, "revlib", "the Fredkin gate")
    yield reversible("mod10.pla", "1234567890bcdefa", 7, "revlib", "a decimal counter")
    gray = table(6, 6, lambda x: x ^ x << 1 & 63)
    yield reversible("graycode6.pla", gray, 5, "revlib", "the Gray code, low bit first")
    hwb = hidden_weighted_bit(4)
    yield reversible("hwb4.pla", hwb, 11, "search", "rotate by the number of 1s")
    yield reversible("4_49.pla", "f1c356870ad924eb", 12, "search", "a hard four-line function")
    yield reversible("decode42.pla", "1248035679abcdef", 10, "search", "a completed 2-to-4 decoder")
    yield reversible("imark.perm", "452e036ab8f1cd79", 7, "search", "a four-line benchmark")
    yield reversible("mperk.perm", "3b2a0716f8e9d5c4", 9, "search", "a four-line benchmark")
    yield reversible("4b15g_1.perm", "15089b2f3c46aed7", 15, "maslov", "a worst case on four lines")
    for cipher, images, minimum in (
        ("PRESENT", "c56b90ad3ef84712", 11),
        ("GIFT", "1a4c6f392db7508e", 10),
        ("SKINNY", "c6901a2b385d4e7f", 10),
        ("PRINCE", "bf32ac916780e5d4", 13),
        ("Piccolo", "e4b238091a7f6c5d", 10),
        ("RECTANGLE", "65ca1e79b03d8f42", 10),
        ("Midori", "cad3ebf789150246", 13),
        ("KLEIN", "74a91fb0c3268ed5", 12),
    ):
        yield reversible(f"{cipher.lower()}.perm", images, minimum, "search", f"{cipher}'s S-box")


def irreversible() -> Iterator[Entry]:
    decoder, by_five = table(2, 4, lambda x: 1 << x), table(4, 1, lambda x: x % 5 == 0)
    residue, unit = table(4, 3, lambda x: x % 7), table(5, 1, alu)
    yield Entry("rd32.pla", table(3, 2, int.bit_count), 4, 4, "own", "count the 1s in three bits")
    yield Entry("decod24.pla", decoder, 4, 6, "own", "a 2-to-4 decoder")
    yield Entry("4mod5.pla", by_five, 5, 5, "own", "x is divisible by 5")
    yield Entry("alu.pla", unit, 5, 6, "own", "one of eight operations on two bits")
    for version, (starts, minimum) in enumerate(
        (("00--", 6), ("01--", 6), ("10--", 6), ("11--", 7))
    ):
        yield embedded(f"decod24-v{version}", decoder, starts, 0, minimum, "a 2-to-4 decoder")
    for name, limit, constant, minimum in (
        ("4gt4-v1", 4, 1, 5),
        ("4gt5", 5, 0, 5),
        ("4gt10-v1", 10, 1, 6),
        ("4gt11", 11, 0, 3),
        ("4gt12-v0", 12, 0, 5),
        ("4gt13", 13, 0, 3),
    ):
        yield embedded(name, greater_than(limit), f"{constant}----", 4, minimum, f"x > {limit}")
    for constant in (0, 1):
        yield embedded(
            f"4mod5-v{constant}", by_five, f"----{constant}", 4, 5, "x is divisible by 5"
        )
        yield embedded(f"4mod7-v{constant}", residue, f"{constant}----", 2, 6 + constant, "x mod 7")
    for name, line, minimum in (("alu-v0_26", 2, 6), ("alu-v2_30", 0, 7), ("alu-v4_36", 4, 7)):
        yield embedded(name, unit, "-----", line, minimum, f"alu, with its output on line {line}")


def nth_prime(bits: int) -> Spec:
    numbers = range(1, 1 << bits)
    primes = [n for n in numbers if n > 1 and all(n % divisor for divisor in range(2, n))]
    return Spec.from_permutation([0, *primes, *(n for n in numbers if n not in primes)])


def sum_mod_5(x: int) -> int:
    """Where a or b is no residue, the rows are filled as in RevLib."""
    a, b = divmod(x, 8)
    filling = ("567", "765", "567", "765", "765", "31240567", "02431765", "14302567")[a]
    return 8 * a + ((a + b) % 5 if a < 5 and b < 5 else int(filling[b - 8]))


def hamming_word(x: int) -> int:
    """The code word for the top four bits, with the error that the other three name."""
    return combination((49, 98, 116, 88), x >> 3) ^ (0, 8, 2, 32, 1, 16, 4, 64)[x & 7]


def chi(x: int) -> int:
    return x ^ ~rotated(x, 1, 5) & rotated(x, 2, 5)


def ascon(x: int) -> int:
    """Keccak's chi between two affine layers. Its x0 is the top bit."""
    x = chi(x ^ (x & 1) << 4 ^ x >> 1 & 0b00101)
    return x ^ x >> 1 & 0b01010 ^ (x & 1) << 4 ^ 0b00100


def mix_columns() -> Matrix:
    """Line 8k + i is bit i of byte k."""

    def image(word: int) -> int:
        a = [word >> 8 * k & 255 for k in range(4)]
        sums = [a[k] ^ a[(k + 1) % 4] for k in range(4)]
        doubled = [byte << 1 ^ 0x11B * (byte >> 7) for byte in sums]
        return sum((doubled[k] ^ a[(k + 1) % 4] ^ sums[(k + 2) % 4]) << 8 * k for k in range(4))

    return Matrix(transposed([image(1 << line) for line in range(32)]))


def unproven() -> Iterator[Entry]:
    def entry(file: str, spec: Spec | Matrix, text: str, lines: int = 0) -> Entry:
        return Entry(file, spec, lines or len(spec.inputs), None, "open", text)

    for bits in range(5, 10):
        yield entry(f"hwb{bits}.perm", hidden_weighted_bit(bits), "rotate by the number of 1s")
    for bits in (5, 6):
        yield entry(f"nth_prime{bits}.perm", nth_prime(bits), "0, the primes, and then the rest")
    yield entry("mod5adder.perm", table(6, 6, sum_mod_5), "a, and a + b mod 5")
    yield entry("ham7.perm", table(7, 7, hamming_word), "the seven-bit Hamming code")
    yield entry("ascon.perm", table(5, 5, ascon), "ASCON's S-box")
    yield entry("chi.perm", table(5, 5, chi), "Keccak's chi on one row")
    yield entry("2of5.pla", table(5, 1, lambda x: x.bit_count() == 2), "two of five bits are 1", 6)
    yield entry("5mod5.pla", table(5, 1, lambda x: x % 5 == 0), "x is divisible by 5", 6)
    yield entry("rd53.pla", table(5, 3, int.bit_count), "count the 1s in five bits", 7)
    symmetric = table(6, 1, lambda x: 2 <= x.bit_count() <= 4)
    yield entry("6sym.pla", symmetric, "two to four of six bits are 1", 7)
    yield entry("mixcolumns.mat", mix_columns(), "AES's MixColumns")


def files() -> dict[str, str]:
    index = [
        "# Written by scripts/make_instances.py. Minima count gates under the default options."
    ]
    index += [
        "version = 1",
        "",
        "[sources]",
        *(f'{key} = "{text}"' for key, text in SOURCES.items()),
    ]
    index += ["", "[instances]"]
    found = {}
    for file, spec, *facts in (*permutations(), *irreversible(), *unproven()):
        if isinstance(spec, Matrix):
            text = mat.write(spec)
        elif spec.embedding:
            text = revlib_spec.write(spec, spec.embedding)
        else:
            text = pla.write(spec) if file.endswith(".pla") else lists.write(spec)
        found[file] = f"# {Path(file).stem}: {facts[-1]}\n{text}"
        known = zip(Entry._fields[2:], facts, strict=True)
        pairs = [(key, json.dumps(fact)) for key, fact in known if fact is not None]
        index.append(f'"{file}" = {{ {", ".join(map(" = ".join, pairs))} }}')
    return found | {"index.toml": "\n".join(index) + "\n"}


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).parents[1] / "instances" / name).write_text(text, encoding="utf-8")
