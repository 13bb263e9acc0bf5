"""Recompute the papers' tables, and compare each with the published figures.

    python scripts/tables.py [censuses] [pidd] [classes] [oracles]

Rows count functions at cost 0, 1, 2, ... Two misprints are corrected here, and marked.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import permutations

import revexact

NCT = "1 12 102 625 2780 8921 17049 10253 577"
NCT_MIXED = "1 27 369 2925 13282 20480 3236"
NCT_COST = "1 9 51 187 393 477 260 338 1335 3224 3686 902 933 4053 8690 4903 244 1094 4346 4724 470"
# Table 4 prints 443 for NCTF at cost 3; its own text says that the column equals NCT's.
NCT_MIXED_COST = (
    "1 15 117 433 534 240 196 1320 4596 3168 204 960 5712 10704 1368 200 2208 6320 2024"
)

# The table, the library, whether controls may be negative, the cost, and the published row.
CENSUSES = [
    ("Shende 1", "n", False, "gates", "1 3 3 1"),
    ("Shende 1", "c", False, "gates", "1 6 24 51 60 24 2"),
    ("Shende 1", "t", False, "gates", "1 3 6 9 5"),
    ("Shende 1", "nc", False, "gates", "1 9 51 187 393 474 215 14"),
    ("Shende 1", "ct", False, "gates", "1 9 60 261 845 1784 1688 386 6"),
    ("Shende 1", "nt", False, "gates", "1 6 24 88 296 870 2262 5097 9339 12237 8363 1690 47"),
    ("Shende 1", "nct", False, "gates", NCT),
    ("Shende 1", "ncts", False, "gates", "1 15 134 844 3752 11194 17531 6817 32"),
    ("Chattopadhyay 3", "nct", False, "gates", NCT),
    ("Chattopadhyay 3", "nct", True, "gates", NCT_MIXED),
    ("Chattopadhyay 3", "ncf", False, "gates", "1 12 101 676 3413 11378 17970 6739 30"),
    ("Chattopadhyay 3", "ncf", True, "gates", "1 21 280 2422 11229 18689 7558 120"),
    ("Chattopadhyay 3", "nctf", False, "gates", "1 15 143 1006 5021 15083 17261 1790"),
    ("Chattopadhyay 3", "nctf", True, "gates", "1 33 544 4980 20223 14175 364"),
    ("Chattopadhyay 3", "nctpf", False, "gates", "1 27 413 3910 17678 18073 218"),
    ("Chattopadhyay 3", "nctpf", True, "gates", "1 81 2620 26437 11181"),
    ("Chattopadhyay 4", "nct", False, "quantum", NCT_COST),
    ("Chattopadhyay 4", "nct", True, "quantum", NCT_MIXED_COST),
    (
        "Chattopadhyay 4",
        "ncf",
        False,
        "quantum",
        "1 9 51 187 393 474 215 17 48 408 1919 3931 2634 462 5 78 1038 6079 9571 2036 "
        "12 0 24 732 5496 4482 18",
    ),
    (
        "Chattopadhyay 4",
        "ncf",
        True,
        "quantum",
        "1 15 117 433 534 228 16 6 150 1479 4760 2893 120 0 10 468 5478 10986 1874 0 "
        "0 0 288 4740 5604 120",
    ),
    ("Chattopadhyay 4", "nctf", False, "quantum", NCT_COST),
    ("Chattopadhyay 4", "nctf", True, "quantum", NCT_MIXED_COST),
    (
        "Chattopadhyay 4",
        "nctpf",
        False,
        "quantum",
        "1 9 51 187 405 609 998 2648 4397 2712 5994 10249 1750 3488 6640 182",
    ),
    (
        "Chattopadhyay 4",
        "nctpf",
        True,
        "quantum",
        "1 15 117 433 582 744 2572 5112 2400 9072 8456 64 7832 2920",
    ),
    ("Soeken 2", "mct", False, "gates", NCT),
    ("Soeken 2", "mct", True, "gates", NCT_MIXED),
    ("Soeken 2", "full", False, "gates", "1 3 6 9 5"),
    ("Soeken 2", "full", True, "gates", "1 12 90 476 1903 5472 10388 11756 7347 2408 430 36 1"),
]
# Shende's Table 2 prints 4 and 1 for six and seven gates; its seven-gate function takes six.
ORACLES = "1 7 21 35 35 24 5"
ROM_XOR = "1 4 6 4 4 12 18 12 6 12 19 16 10 8 10 16 19 12 6 12 18 12 4 4 6 4 1"
ROM_ONE_CONTROL = "1 4 6 4 4 12 21 24 29 33 44 46 22 5 1"
ROM_OPTIMAL = "1 7 21 35 36 28 28 36 35 21 7 1"

Row = tuple[str, Callable[[], object], str]


def histogram(lines: int, library: str, field: str = "histogram", **options: object) -> object:
    return getattr(revexact.census(lines, library, **options), field)


def censuses(backend: str = "bfs") -> Iterator[Row]:
    for table, library, negative, cost, published in CENSUSES:
        options = {"negative_controls": negative, "cost": cost, "backend": backend}
        title = f"{table}, {library}{' +/-' * negative}, {backend}"
        yield title, partial(histogram, 3, library, **options), published


def classes() -> Iterator[Row]:
    yield (
        "OEIS A381854, 4 lines",
        partial(histogram, 4, "cnot"),
        "1 12 96 542 2058 5316 7530 4058 541 6",
    )
    five = "1 20 260 2570 19680 117860 540470 1769710 3571175 3225310 736540 15740 24"
    yield "OEIS A381854, 5 lines", partial(histogram, 5, "cnot"), five
    counts = "1 4 33 425 6538 101983 1482686 19466575"
    yield "Four-line classes", partial(histogram, 4, "mct", "classes", max_cost=7), counts


def oracle_sizes(only_even: bool = False, **options: object) -> list[int]:
    """Over the functions of three inputs. Those that differ by renaming inputs are solved once."""

    @cache
    def size(table: tuple[int, ...]) -> int:
        result = revexact.oracle(revexact.Spec.from_table(table, 1), **options)
        if result.gates is None or (result.status != "optimal" and result.backend != "xor"):
            raise RuntimeError(f"no proof for {table}")
        return result.gates

    orders = [
        [sum((x >> i & 1) << order[i] for i in range(3)) for x in range(8)]
        for order in permutations(range(3))
    ]
    functions = (f for f in range(256) if not (only_even and f.bit_count() % 2))
    found = Counter(
        size(min(tuple(f >> x & 1 for x in rows) for rows in orders)) for f in functions
    )
    return [found[gates] for gates in range(max(found) + 1)]


def oracles() -> Iterator[Row]:
    rom = partial(oracle_sizes, read_only=True, writable=2)
    yield "Shende 2", partial(oracle_sizes, only_even=True), ORACLES
    yield "Shende 3, XOR", partial(rom, backend="xor"), ROM_XOR
    yield "Shende 3, OPT T", partial(rom, one_read_only_control=True), ROM_ONE_CONTROL
    yield "Shende 3, OPT", rom, ROM_OPTIMAL


PARTS = {
    "censuses": censuses,
    "pidd": partial(censuses, "pidd"),
    "classes": classes,
    "oracles": oracles,
}


def main(names: list[str]) -> int:
    differences = 0
    for title, compute, published in (row for name in names for row in PARTS[name]()):
        started = time.perf_counter()
        computed = " ".join(map(str, compute()))
        verdict = "matches" if computed == published else f"DIFFERS from {published}"
        differences += computed != published
        print(
            f"{title:<34}{time.perf_counter() - started:6.2f} s  {computed}  {verdict}", flush=True
        )
    return int(differences > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(PARTS)))
