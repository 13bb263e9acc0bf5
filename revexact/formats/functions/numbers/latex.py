"""A LaTeX table or matrix as plain rows. It is known by its environment or its rules."""

from __future__ import annotations

import re

MARK = re.compile(r"\\(?:begin\{(?:tabular|array|[pb]matrix)\}|hline\b|midrule\b)")
_BRACES = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_LAYOUT = re.compile(rf"\\begin\{{(?:tabular|array)\}}\s*+(?:\[\w\])?({_BRACES})")
_WITHOUT_CONTENT = re.compile(
    r"\\(?:begin|end|label|cline|cmidrule(?:\(\w+\))?)\{[^{}]*+\}(?:\[[!\w]++\])?"
    r"|\\(?:hline|toprule|midrule|bottomrule|centering|small|tt|bf)\b|(?<!\\)\\[][()]|\$"
)
_FONT = re.compile(r"(?:\\(?:text|math)\w{0,6}|\\caption|(?<=_))\{([^{}]*+)\}")
_SPAN = re.compile(rf"\\multicolumn\{{(\d{{1,2}})\}}{_BRACES}\{{([^{{}}]*+)\}}")


def plain(text: str) -> str:
    """Commas part the cells, and a bar where the layout has just one between its columns."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    layout = _LAYOUT.search(text)
    letters = re.sub(rf"{_BRACES}|[@\s]", "", layout[1][1:-1]) if layout else ""
    sides = re.split(r"\|+", letters.strip("|"))
    text = _FONT.sub(r"\1", _WITHOUT_CONTENT.sub("", _LAYOUT.sub("", text)))
    rows = []
    for row in re.sub(r"\\\\(?:[^\S\n]*+\n)?", "\n", text).replace("\\_", "_").split("\n"):
        cells = _SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), row).split("&")
        cells = [cell.strip() for cell in cells]
        if len(sides) == 2 and len(cells) == len("".join(sides)) and all(cells):
            left = len(sides[0])
            rows.append(f"{','.join(cells[:left])} | {','.join(cells[left:])}")
        else:
            rows.append(",".join(cells))
    return "\n".join(rows)
