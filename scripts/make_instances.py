"""Write instances/ from the functions' definitions. A test keeps the folder current."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from revexact.core.circuit import Embedding, Port, numbered
from revexact.core.spec import Spec
from revexact.formats import perm, pla, revlib_spec

SOURCES = {
    "revlib": "RevLib's function and embedding; proven by an independent plain SAT encoder.",
    "search": "An independent meet-in-the-middle search.",
    "maslov": "Maslov's Reversible Logic Synthesis Benchmarks Page.",
    "own": "Proven by revexact, with the plain and the default SAT encodings agreeing.",
}


class Entry(NamedTuple):
    file: str
    spec: Spec
    lines: int
    minimum: int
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


def hidden_weighted_bit(x: int) -> int:
    turns = x.bit_count() % 4
    return (x << turns | x >> (4 - turns)) & 15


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
    hwb = table(4, 4, hidden_weighted_bit)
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
    for file, spec, *facts in (*permutations(), *irreversible()):
        if spec.embedding:
            text = revlib_spec.write(spec, spec.embedding)
        else:
            text = pla.write(spec) if file.endswith(".pla") else perm.write(spec)
        found[file] = f"# {Path(file).stem}: {facts[-1]}\n{text}"
        pairs = zip(Entry._fields[2:], map(json.dumps, facts), strict=True)
        index.append(f'"{file}" = {{ {", ".join(map(" = ".join, pairs))} }}')
    return found | {"index.toml": "\n".join(index) + "\n"}


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).parents[1] / "instances" / name).write_text(text, encoding="utf-8")
