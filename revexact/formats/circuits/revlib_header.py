"""The header that RevLib's .real and .spec files share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.base.labels import one_line
from revexact.core.circuit import Embedding, Port, numbered
from revexact.formats.text import quoted_words, warn, whole_number

_LISTS = (".variables", ".inputs", ".outputs", ".constants", ".garbage")
_SYMBOLS = {".constants": "01-", ".garbage": "1-0"}
# A bus is RevLib's ordered list of lines. These two hold the order of all inputs and all outputs.
_ORDERS = {".inputbus": "input_order", ".outputbus": "output_order"}
_IGNORED = (".version", *_ORDERS, ".state", ".name", ".model", ".mode")
_GARBAGE_LABEL = re.compile(r"g|garbage(_?\d+)?", re.IGNORECASE)


class Header:
    """Collects header lines, and checks each against those before it."""

    def __init__(self) -> None:
        self.size: int | None = None
        self.lists: dict[str, list[str]] = {}

    def note(self, keyword: str, rest: str) -> None:
        if keyword == ".numvars":
            self._check_size(keyword, whole_number(rest, keyword))
        elif keyword in _LISTS:
            if keyword in self.lists:
                raise InputError(f"{keyword} comes twice", "Keep one of the two lines")
            entries = list("".join(rest.split())) if keyword in _SYMBOLS else quoted_words(rest)
            self._check_size(keyword, len(entries))
            if keyword in _SYMBOLS and (stray := "".join(entries).strip(_SYMBOLS[keyword])):
                raise InputError(f"unexpected {stray[0]!r} in {keyword}", "Use 0, 1 and -")
            if keyword == ".variables":
                check_names(entries)
            self.lists[keyword] = entries
        elif keyword in _ORDERS and rest.split()[:1] == [_ORDERS[keyword]]:
            if keyword in self.lists:
                raise InputError(f"{_ORDERS[keyword]} comes twice", "Keep one of the two lines")
            self.lists[keyword] = rest.split()[1:]
        elif keyword not in _IGNORED:
            raise InputError(
                f"unexpected {excerpt(keyword)} in the header",
                "Correct it, or put .begin before it",
            )

    def _check_size(self, keyword: str, size: int) -> None:
        limits.CIRCUIT_LINES.check(size)
        if size == 0:
            raise InputError(f"{keyword} gives no lines", "Give at least one")
        if self.size not in (None, size):
            raise InputError(
                f"{keyword} gives {size} lines, but the header so far has {self.size}",
                "Give one entry for each line",
            )
        self.size = size

    def embedding(self) -> Embedding:
        if self.size is None:
            raise InputError("the header has no .numvars or .variables", "Add them before .begin")
        names = self.lists.get(".variables") or list(numbered("x", self.size))
        inputs, outputs = self.lists.get(".inputs", names), self.lists.get(".outputs", names)
        constants = [None if c == "-" else int(c) for c in self._marks(".constants")]
        garbage = [mark == "1" for mark in self._marks(".garbage")]
        disputed = _disputed_lines(names, inputs, outputs, garbage)
        return Embedding(
            tuple(names),
            self._ordered(".inputbus", names, inputs, [value is None for value in constants]),
            self._ordered(".outputbus", names, outputs, [not flag for flag in garbage]),
            tuple(constants),
            tuple(Port(label, i) for i, label in enumerate(outputs) if garbage[i]),
            disputed,
        )

    def _ordered(
        self, bus: str, names: list[str], labels: list[str], is_used: list[bool]
    ) -> tuple[Port, ...]:
        ports = {name: Port(labels[i], i) for i, name in enumerate(names) if is_used[i]}
        if sorted(order := self.lists.get(bus, ports)) != sorted(ports):
            raise InputError(
                f"{bus} {_ORDERS[bus]} does not list the lines {_listed(ports)} once each",
                "Correct that line, or remove it",
            )
        return tuple(ports[name] for name in order)

    def _marks(self, keyword: str) -> list[str]:
        return self.lists.get(keyword, ["-"] * (self.size or 0))


def check_names(names: list[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"two lines are named {excerpt(name)}", "Give each its own name")
        seen.add(name)


def _disputed_lines(
    names: list[str], inputs: list[str], outputs: list[str], garbage: list[bool]
) -> tuple[int, ...]:
    """Warn of lines that .garbage marks although their labels make them outputs.

    Labels mark garbage by `g`, or by repeating the input's label beside new output labels.
    """
    by_label = [bool(_GARBAGE_LABEL.fullmatch(label)) for label in outputs]
    if by_label != garbage and not any(
        g and outputs[i] != inputs[i] for i, g in enumerate(by_label)
    ):
        by_label = [before == after for before, after in zip(inputs, outputs, strict=True)]
    # Marks in the wrong place keep their number; other differences are a matter of naming.
    if by_label == garbage or sum(by_label) != sum(garbage):
        return ()
    marked, labelled = (
        _listed(name for name, flag in zip(names, flags, strict=True) if not flag)
        for flags in (garbage, by_label)
    )
    warn(
        f".garbage puts the outputs on {marked}, but the .outputs labels put them on "
        f"{labelled}. Following .garbage; correct that line if the labels are right."
    )
    return tuple(line for line, flag in enumerate(garbage) if flag and not by_label[line])


def _listed(names: Iterable[str]) -> str:
    listed = [one_line(name) for name in names]
    return " ".join(listed if len(listed) <= 12 else [*listed[:12], "..."])


def write(embedding: Embedding, names: Sequence[str]) -> list[str]:
    buses = [
        " ".join([bus, name, *(names[port.line] for port in side)])
        for (bus, name), side in zip(
            _ORDERS.items(), (embedding.inputs, embedding.outputs), strict=True
        )
        if any(a.line > b.line for a, b in pairwise(side))
    ]
    return [
        ".version 2.0",
        f".numvars {embedding.lines}",
        f".variables {' '.join(names)}",
        f".inputs {' '.join(map(_quoted, embedding.input_labels()))}",
        f".outputs {' '.join(map(_quoted, embedding.output_labels()))}",
        f".constants {''.join('-' if c is None else str(c) for c in embedding.constants)}",
        f".garbage {''.join('1' if flag else '-' for flag in embedding.garbage)}",
        *buses,
    ]


def _quoted(label: str) -> str:
    text = one_line(label).replace('"', "'") or "_"
    return f'"{text}"' if re.search(r"[\s#]", text) else text
