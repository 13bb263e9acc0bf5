"""Verilog's words, without comments, attributes and the directives that change nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator

from revexact.base.errors import InputError, excerpt
from revexact.formats.text import whole_number

_TOKEN = re.compile(
    r"\s*+(?:(//.*|/\*(?s:.*?)(?:\*/|\Z)|\(\*(?!\))(?s:.*?)(?:\*\)|\Z)"
    r"|`(?:timescale|default_nettype|resetall).*)"
    r"|(\\\S+|(?:\d+\s*)?'[sS]?[a-zA-Z]\s*\w+|[\w$`]+|~[&|^]|\^~|[=!]==?|&&|\|\||<<|>>|\S)|\Z)"
)


class Unsupported(InputError):
    """This may be good Verilog, which is then left to Yosys."""


class Tokens:
    def __init__(self, text: str, start: int) -> None:
        self.line = 1 + text.count("\n", 0, start)  # that of `next`
        self._rest = self._scanned(text, start)
        self.next = next(self._rest, "")

    def _scanned(self, text: str, start: int) -> Iterator[str]:
        for found in _TOKEN.finditer(text, start):
            if found[2]:
                self.line += text.count("\n", start, found.start(2))
                start = found.start(2)
                yield found[2]

    def take(self) -> str:
        if not (token := self.next):
            raise self.refusal()
        self.next = next(self._rest, "")
        return token

    def accept(self, *tokens: str) -> str:
        """Take the next token if it is one of these."""
        return self.take() if self.next in tokens else ""

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.refusal(f" where {token} should be")

    def number(self) -> int:
        if not self.next.isdigit():
            raise self.refusal(" where a number should be")
        return whole_number(self.take(), "an index")

    def name(self) -> str:
        """`\\a` is `a`, but `\\a[0]` keeps its mark, since it is no bit of the bus `a`."""
        if not re.match(r"[^\W\d]|\\.", self.next):
            raise self.refusal(" where a name should be")
        name = self.take()
        return name if "[" in name else name.removeprefix("\\")

    def refusal(self, place: str = "") -> InputError:
        if not self.next:
            return InputError("the file is cut off before `endmodule`", "Copy or write it again")
        return Unsupported(f"cannot read {excerpt(self.next)}{place}")
