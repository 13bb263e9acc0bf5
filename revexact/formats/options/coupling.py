"""Which lines may share a gate: `line`, `ring`, `grid:RxC`, or a list or file of edges.

A lost edge would make a wrong minimum proven, so a row that may be one is read or refused.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.library import Edge
from revexact.formats.text import Lines, is_title, naming, read_text, warn

Coupling = str | os.PathLike[str] | Iterable[Sequence[int]]
_EDGE_LIST = re.compile(r"[\d\s,;:()\[\]{}<>-]+", re.ASCII)
_JOINT = re.compile(r"[,;:]?|-{1,2}>?|<->")
_SPREAD_PAIR = re.compile(r"\[\s*(\d+)\s*,\s*(\d+)\s*,?\s*\]")  # as indented JSON has it
_ATTRIBUTES = re.compile(r"(?<=\d)[ \t,;]+\{(\s*|['\"][^\n]*)\}[ \t]*$", re.MULTILINE)  # networkx
_LIKE_EDGE = re.compile(r"(?<![\w.:/-])(0|[1-9]\d{0,2})[\s,;>-]+(0|[1-9]\d{0,2})(?![\w.:/-])")
_END = re.compile(
    r"(source|src|target|dst|dest|destination|from|to|control|node|qubit|line|q|u|v|a|b|i|j)"
    r"[ _]?[\dab]?",
    re.IGNORECASE,
)
_NO_END = re.compile(
    r"|unnamed: 0|index|id|edge|row|no\.?|.*(weight|error|fidelity|length|distance|cost|note).*",
    re.IGNORECASE,
)
_REMEDY = "Give line, ring, grid:RxC, edges such as 0-1,1-2, or a file of edges"


def read_coupling(coupling: Coupling, lines: int) -> frozenset[Edge]:
    if isinstance(coupling, str | os.PathLike):
        edges: Iterable[Sequence[int]] = _parsed(os.fspath(coupling), lines)
    else:
        edges = coupling
    if not isinstance(edges, Iterable):
        raise InputError(f"unknown coupling {excerpt(coupling)}", _REMEDY)
    return frozenset(_edge(pair, lines) for pair in edges)


def _edge(pair: Sequence[int], lines: int) -> Edge:
    ends = pair if isinstance(pair, Iterable) else [pair]
    edge = [whole("a coupled line", end) for end in ends]
    if len(edge) != 2 or edge[0] == edge[1] or not 0 <= min(edge) <= max(edge) < lines:
        raise InputError(
            f"the coupling's edge {excerpt('-'.join(map(str, edge)))} does not join two lines",
            f"Number the lines from 0 to {lines - 1}",
        )
    return int(min(edge)), int(max(edge))


def _parsed(text: str, lines: int) -> list[Sequence[int]]:
    name, chain = text.strip().lower(), [(line, line + 1) for line in range(lines - 1)]
    if name in ("line", "ring"):
        return [*chain, (0, lines - 1)] if name == "ring" and lines > 2 else [*chain]
    if grid := re.fullmatch(r"grid:(\d{1,4})x(\d{1,4})", name):
        rows, columns = int(grid[1]), int(grid[2])
        if rows * columns != lines:
            raise InputError(
                f"{name} has {rows * columns} lines, and the circuit has {lines}",
                "Correct the grid, or use --lines",
            )
        across = [edge for edge in chain if edge[1] % columns]
        return [*across, *((line, line + columns) for line in range(lines - columns))]
    if _EDGE_LIST.fullmatch(text):
        if (edges := _listed(" ".join(text.split()), is_alone=True)) is None:
            raise InputError(f"the edges {excerpt(text)} do not pair up", _REMEDY)
        return edges
    if not os.path.isfile(text):
        raise InputError(f"unknown coupling {excerpt(text)}", _REMEDY)
    with naming(text):
        return _edges_in(read_text(text), lines)


def _listed(row: str, is_alone: bool) -> list[Sequence[int]] | None:
    """The edges of a row such as `0-1,1-2` or `[(0, 1), (1, 2)]`, whose marks pair the numbers."""
    numbers, gaps = re.findall(r"\d+", row), re.split(r"\d+", row)
    if (
        not _EDGE_LIST.fullmatch(row)
        or len(numbers) % 2
        or re.search(r"[^\d\s-] ?-\d|^-| -\d", row)
    ):
        return None
    joints, between = ({gap.strip() for gap in side} for side in (gaps[1::2], gaps[2:-1:2]))
    if not all(map(_JOINT.fullmatch, joints)) or any("-" in gap for gap in between):
        return None
    if joints & between and not (is_alone and len(joints | between) == 1):
        return None
    ends = [int(digits[:9]) for digits in numbers]
    return list(zip(ends[::2], ends[1::2], strict=True))


def _edges_in(text: str, size: int) -> list[Sequence[int]]:
    from revexact.formats.functions.numbers import arrays  # few runs read such a file
    from revexact.formats.functions.numbers.cells import cells_of

    text = arrays.plain(text).replace('"', "")
    if attributes := next((found for found in _ATTRIBUTES.findall(text) if found.strip()), None):
        warn(
            f"skipped the edges' attributes, such as {excerpt(attributes)}. All edges count alike."
        )
    text = _SPREAD_PAIR.sub(_on_one_line, _ATTRIBUTES.sub("", text))
    lines, edges = Lines(text), list[Sequence[int]]()
    rows = [(lines.number, arrays.unwrapped(row)[1].strip()) for row in lines]
    has_decimal_commas = any(re.match(r"\w*;\w+;", row) and "," not in row for _, row in rows[:8])
    cells = [cells_of(r.replace(",", ".") if has_decimal_commas else r)[0] for _, r in rows]
    start, names = _top([row for _, row in rows], cells)
    if matrix := _adjacency(cells[start:], size):
        edges, rows = matrix, rows[:start]
    ends, skipped = _ends(names), dict[int, str]()
    with lines.located():
        for index, (lines.number, row) in enumerate(rows):
            if index < start:
                if cells[index] is not names:
                    lines.skip_title(row)
            elif len(names) <= 2 and (found := _listed(row, len(rows) == start + 1)) is not None:
                edges += [_edge(pair, size) for pair in found]
            else:
                edges.append(_edge(_ends_in(row, cells[index], ends, names), size))
                skipped |= {i: c for i, c in enumerate(cells[index]) if c and i not in ends}
    for index in sorted(skipped):
        if not names or names[index]:
            column = (
                excerpt(names[index]) if names else f"{index + 1}, with {excerpt(skipped[index])}"
            )
            warn(f"skipped column {column}. All edges count alike.")
    return edges


def _on_one_line(pair: re.Match[str]) -> str:
    return f"[{pair[1]}, {pair[2]}]" + "\n" * pair[0].count("\n")


def _top(rows: list[str], cells: list[list[str]]) -> tuple[int, list[str]]:
    """How many lines stand above the edges, and the columns' names if one of them gives those."""
    start = next(
        (i for i, row in enumerate(rows) if not is_title(row) or _LIKE_EDGE.search(row)), len(rows)
    )
    if start == len(rows):
        start = next((i for i, row in enumerate(cells) if any(map(str.isdigit, row))), start)
    width = len(cells[start]) if start < len(rows) else 0
    fitting = [
        i for i in range(start) if len(cells[i]) == width and not any(map(str.isdigit, cells[i]))
    ]
    telling = [i for i in fitting if sum(bool(_END.fullmatch(name)) for name in cells[i]) == 2]
    headers = telling or [i for i in fitting if re.search("[,;\t]", rows[i]) and all(cells[i][1:2])]
    if not headers:
        return start, []
    # Below a header, a row with any number in it is an edge.
    start = next((i for i in range(headers[-1], start) if any(map(str.isdigit, cells[i]))), start)
    return start, cells[headers[-1]]


def _ends(names: list[str]) -> list[int]:
    """The two columns that hold an edge's ends."""
    named = [index for index, name in enumerate(names) if _END.fullmatch(name)]
    possible = [index for index, name in enumerate(names) if not _NO_END.fullmatch(name)]
    if names and len(possible) < 2:
        raise InputError("the header names no two ends of an edge", "Call them source and target")
    return named if len(named) == 2 else possible[:2] or [0, 1]


def _ends_in(row: str, cells: list[str], ends: list[int], names: list[str]) -> list[int]:
    """Without a header, one weight or some words may follow the ends."""
    words = [cells[end] if end < len(cells) else "" for end in ends]
    further = [cell for cell in cells[len(names) or 3 :] if cell.isdigit() or (names and cell)]
    is_chain = not names and re.match(r"\W*\d+ ?[:-]\W*\d+\W+\d", row)  # 0-1-2, or 0: 1 2
    if further or is_chain or not all(word.isascii() and word.isdigit() for word in words):
        remedy = "Give two line numbers a row, and start a title with #"
        raise InputError(f"{excerpt(row)} is no edge", remedy)
    return [int(word[:9]) for word in words]


def _adjacency(rows: list[list[str]], size: int) -> list[Sequence[int]]:
    """The edges of a square matrix of 0s and 1s, or none if the rows are no such thing."""
    is_square = len(rows) == size > 2 and all(len(row) == size for row in rows)
    if not is_square or {cell for row in rows for cell in row} != {"0", "1"}:
        return []
    return [(i, j) for i, row in enumerate(rows) for j, c in enumerate(row) if c == "1" and i != j]
