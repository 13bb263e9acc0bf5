"""Which lines may share a gate: `line`, `ring`, `grid:RxC`, or a list or file of edges."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.library import Edge
from revexact.formats.text import Lines, naming, read_text

Coupling = str | os.PathLike[str] | Iterable[Sequence[int]]
_EDGE_LIST = re.compile(r"[\d\s,;:()\[\]-]+", re.ASCII)
_REMEDY = "Give line, ring, grid:RxC, edges such as 0-1,1-2, or a file of edges"


def read_coupling(coupling: Coupling, lines: int) -> frozenset[Edge]:
    if isinstance(coupling, str | os.PathLike):
        edges: Iterable[Sequence[int]] = _parsed(os.fspath(coupling), lines)
    else:
        edges = coupling
    found = set()
    if not isinstance(edges, Iterable):
        raise InputError(f"unknown coupling {excerpt(coupling)}", _REMEDY)
    for pair in edges:
        ends = pair if isinstance(pair, Iterable) else [pair]
        edge = [whole("a coupled line", end) for end in ends]
        if len(edge) != 2 or edge[0] == edge[1] or not 0 <= min(edge) <= max(edge) < lines:
            raise InputError(
                f"the coupling's edge {excerpt('-'.join(map(str, edge)))} does not join two lines",
                f"Number the lines from 0 to {lines - 1}",
            )
        found.add((int(min(edge)), int(max(edge))))
    return frozenset(found)


def _parsed(text: str, lines: int) -> list[Sequence[int]]:
    name, chain = text.strip().lower(), [(line, line + 1) for line in range(lines - 1)]
    if name in ("line", "ring"):
        return [*chain, *[(0, lines - 1)] * (name == "ring" and lines > 2)]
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
        return _pairs(text)
    if not os.path.isfile(text):
        raise InputError(f"unknown coupling {excerpt(text)}", _REMEDY)
    rows_of_file, edges = Lines(read_text(text)), list[Sequence[int]]()
    with naming(text), rows_of_file.located():
        for row in rows_of_file:
            if _EDGE_LIST.fullmatch(row):
                edges += _pairs(row)
            elif edges:  # before any edge, it is a title
                raise InputError(f"{excerpt(row)} is no edge", "Give two line numbers a row")
    return edges


def _pairs(text: str) -> list[Sequence[int]]:
    numbers = [int(digits[:9]) for digits in re.findall(r"\d+", text)]
    if len(numbers) % 2:
        raise InputError(f"the edges {excerpt(text)} do not pair up", _REMEDY)
    return list(zip(numbers[::2], numbers[1::2], strict=True))
