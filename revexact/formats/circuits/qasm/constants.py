"""OpenQASM 3's `const`. Each constant's value is written in place of its name."""

from __future__ import annotations

import re
from collections.abc import Container

from revexact.base.errors import InputError, excerpt
from revexact.formats.circuits.qasm import syntax
from revexact.formats.circuits.qasm.syntax import NAME, SIZE

_DECLARATION = re.compile(rf"\w+\s+(int|uint|float)(?:{SIZE}|\s+)({NAME})\s*=(.*)", re.DOTALL)
_WORD = re.compile(rf"(?<![\w.$]){NAME}")


class Constants:
    def __init__(self) -> None:
        self._texts: dict[str, str] = {}

    def declare(self, text: str) -> None:
        if not (match := _DECLARATION.fullmatch(text)):
            raise InputError(
                f"the constant {excerpt(text)} is not supported",
                "Write `const int n = 3;`, with int, uint or float and once a name",
            )
        kind, width, name, value = *match.group(1, 2, 3), syntax.number(match[4].strip())
        if kind == "float":
            value = float(value)
        else:
            bits = min(syntax.number(width.strip()), 64) if width else 64
            least = -(2 ** (bits - 1)) if kind == "int" else 0
            if value % 1 or not least <= (value := int(value)) < least + 2**bits:
                raise InputError(f"{excerpt(name)} cannot hold {value}", "Correct its type")
        self._texts[name] = f"({value})" if value < 0 else str(value)

    def filled_in(self, text: str, hidden: Container[str] = ()) -> str:
        """A gate's own parameters and qubits hide the constants of their names."""

        def value(word: re.Match[str]) -> str:
            return word[0] if word[0] in hidden else self._texts.get(word[0], word[0])

        return _WORD.sub(value, text) if self._texts else text
