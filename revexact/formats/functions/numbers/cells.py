"""How one line of a table falls into cells."""

from __future__ import annotations

import re

from revexact.formats.functions.numbers.arrays import ARROW

WITHOUT_WORDS = re.compile(r"""[-\dTFxX?*\s,;|&"'()\\:=>\u2192\u21a6]+""")
FIELDS = re.compile(r"[,;\t]")
_ONLY_NUMBERS = re.compile(r"[0-9]++(?:[, \t][0-9]++)*+")
_DIVIDER = re.compile(rf"{ARROW}|\|\||:|=")
_GAPS = re.compile(r"""[\s,;|&"'()]+""")
_PROTECTED = r'"[^"]*"|\([^()]*\)'
_SYMBOLS = {"x": "-", "X": "-", "?": "-", "*": "-"}
_BROKEN_ROW = re.compile(r'(?m)^(?:[^"\n]|"[^"\n]*+")*+(?<=[,;\t])"[^"]{0,2000}+"[^"\n]*+$')


def with_whole_rows(text: str) -> str:
    """A quoted cell may hold line breaks. They move behind its row, so that numbers stay right."""

    def joined(row: re.Match[str]) -> str:
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    return _BROKEN_ROW.sub(joined, text) if '"' in text else text


def cells_of(line: str) -> tuple[list[str], int]:
    """A line's cells, and how many of them stand before its arrow or lone bar, or 0."""
    if _ONLY_NUMBERS.fullmatch(line):  # as nearly every row of a long table is
        return line.replace(",", " ").split(), 0
    bare = line.strip("|\\ ")
    if not WITHOUT_WORDS.fullmatch(bare):
        first = re.search(r"[,;\t|&]", re.sub(_PROTECTED, "", bare))
        return split(bare, first[0] if first else r"\s"), 0
    parts = sides_of(bare)
    fields = [field.strip(" \"'") for field in FIELDS.split(bare)]
    if len(parts) == 1 and "" in fields and not any(map(_GAPS.search, fields)):
        parts = [fields]  # a spreadsheet's empty cells
    row = [cell for part in parts for cell in part]
    if any(cell not in "xX" for cell in row):
        row = [_SYMBOLS.get(cell, cell) for cell in row]
    return row, len(parts[0]) if len(parts) == 2 else 0


def sides_of(bare: str) -> list[list[str]]:
    """The words before and after each arrow, or a lone bar."""
    sides = bare.split("|") if bare.count("|") == 1 else _DIVIDER.split(bare)
    return [_GAPS.sub(" ", side).split() for side in sides]


def split(line: str, separators: str) -> list[str]:
    """Quotes and brackets protect a separator. Runs of spaces count as one."""
    field = rf"((?:{_PROTECTED}|[^{separators}])*+)[{separators}]"
    end = " " if r"\s" in separators else separators[0]
    cells = [cell.strip(' \t"\\') for cell in re.findall(field, line + end)]
    cells = [cell.strip("' ") if cell.startswith("'") else cell for cell in cells]  # x' is a name
    return [cell for cell in cells if cell] if r"\s" in separators else cells
