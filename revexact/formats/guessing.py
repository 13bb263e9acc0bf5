"""Which format a text is in, where neither its name nor `--format` says so."""

from __future__ import annotations

import re
from collections import deque

from revexact.formats import entries, expression
from revexact.formats.text import Lines, without_c_comments

_LOOKED_AT = 250_000  # characters at either end
_QC_GATE = r"(tof|cnot|not|swap|[hxz]|zd|begin[ \t]+\w+)[ \t(]+\S|[tps]\*?[ \t]+\w+[ \t]*$"
_TABLE_ROW = re.compile(r"(?<![\w\[])\d+(?:\.|\s*[,;]\s*[-\d]|\s+[\dx*?-])|[{}]|^\||\\\\$|dtype")
_TRUTH_ROW = re.compile(r"(?:[-\s|&,;=>\\]*+(?:[TF]|(?i:true|false))\b){2,}+[-\s|\\]*")


def keyword_format(text: str) -> str | None:
    """The format that the keywords show, or None for bare numbers."""
    head = text[:_LOOKED_AT].replace("\N{NO-BREAK SPACE}", " ")

    def has(pattern: str) -> bool:
        return (
            re.search(rf"^[^\S\n]*+(?:{pattern})", head, re.MULTILINE | re.IGNORECASE) is not None
        )

    if re.search(r"[A-Za-z]", head) is None:
        return "expression" if _is_expression(text) else None
    if has(r"\.begin"):
        return "spec" if has(r"[-01][-01 \t]*(#.*)?$") else "real"
    if has(r"\.v\s"):
        return "qc" if has(_QC_GATE) and not has(r"\.v\s.*,") else "tfc"
    if has(r"\.[io]\s"):
        return "pla"
    if has(r"\.(names|latch|subckt|gate|inputs)\s") and not has(r"\.(numvars|variables)\s"):
        return "blif"
    if has(r"\.(variables|version)\s"):
        return "real"
    if has(r"(in|out)order\s*="):
        return "eqn"
    if has(r"p\s+w?cnf\s"):
        return "cnf"
    if has(
        r"(openqasm\s+\d|qreg\s+\w+\s*\[|qubit\s*\[\d+\]\s*\w+\s*;|qubit\s+\w+\s*;|include\s+\")"
    ):
        return "qasm"
    return "expression" if _is_expression(text) else None


def _is_expression(text: str) -> bool:
    """The last line decides, since a table's title or header may look like anything."""
    code = without_c_comments(text)
    tail = code.rstrip("()[]; \n")[-_LOOKED_AT:]
    last = "".join(deque((line for line in Lines(tail) if line.strip("()[]; ")), 1))
    code = code[:_LOOKED_AT]
    if _TRUTH_ROW.fullmatch(last) and "\n" in tail.strip():
        return False
    if _TABLE_ROW.search(last) or not re.search(r"(?<!\w)[^\W\d]", last):
        return bool(re.fullmatch(r"\w+\([^\W\d][\w, ]*\) ?= ?[01]", last))
    if (
        re.search(r"(?<!\w)\d", code)
        and entries.is_indexed(code)
        and not "".join(re.findall(r"[&^~|+]", last))
    ):
        return False
    if expression.OPERATOR.search(last.replace("|", " ")):
        return True
    has_number = re.search(r"(?<![\w\[])\d", last)
    return not has_number and bool(
        re.search(r"\||=\s*(?![\da-f]{8})[^\W\d]\w*;?$|\b[g-wyz]\w*\(", last, re.I)
    )
