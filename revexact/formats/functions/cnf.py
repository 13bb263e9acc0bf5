"""DIMACS CNF, as the function that is 1 where every clause holds."""

from __future__ import annotations

from functools import reduce

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import numbered
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.formats.text import Lines, is_title, warn, whole_number


def read(text: str) -> Network:
    """A clause that starts with x is an XOR, as CryptoMiniSat writes it."""
    lines = Lines(text)
    with lines.located():
        inputs, promised = _header(lines)
        builder = Builder(numbered("x", inputs + 1)[1:])
        literals = {str(i + 1): signal for i, signal in enumerate(builder.inputs)}
        literals |= {f"-{name}": signal ^ 1 for name, signal in literals.items()}
        clauses, clause, is_open, is_xor = list[int](), FALSE, False, False
        for line in lines:
            if line[0] == "%":  # SATLIB's files end so, with a 0 after it
                lines.skip_rest("%", but=("0",))
                break
            if line[0] in "xX" and not is_open:
                line, is_xor = line[1:], True
            for word in () if line[:1] in ("c", "C") else line.split():
                if word == "0":
                    clauses.append(clause)
                    clause, is_open, is_xor = FALSE, False, False
                elif word in literals:
                    clause = (builder.xor if is_xor else builder.disjunction)(
                        clause, literals[word]
                    )
                    is_open = True
                else:
                    raise InputError(
                        f"{excerpt(word)} is no literal of {inputs} variables",
                        f"Use 1 to {inputs} and their negatives, and end each clause with 0",
                    )
    if is_open:  # the last 0 is often left out
        clauses.append(clause)
    if (found := len(clauses)) != promised:
        warn(f"the header gives {promised} clauses, and the file has {found}. Reading those.")
    return builder.network(["f"], [reduce(builder.conjunction, dict.fromkeys(clauses), TRUE)])


def _header(lines: Lines) -> tuple[int, int]:
    for line in lines:
        words = line.lower().split()
        if words[0] == "p":
            if len(words) != 4 or words[1] != "cnf":
                raise InputError(f"cannot read {excerpt(line)}", "Write `p cnf VARIABLES CLAUSES`")
            inputs, clauses = (whole_number(word, "p cnf") for word in words[2:])
            limits.NETWORK_PORTS.check(inputs)
            if not inputs:
                raise InputError("the formula has no variable", "A function needs an input")
            return inputs, clauses
        if words[-1] == "0" and all(word.removeprefix("-").isdigit() for word in words):
            break
        if words[0] != "c":
            lines.skip_title(line, is_data=not is_title(line))
    raise InputError("`p cnf VARIABLES CLAUSES` is missing", "Put it before the clauses")
