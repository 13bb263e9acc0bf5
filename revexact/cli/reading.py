"""The options that say how to read an input, and the line that says how it was read."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from revexact.base.labels import one_line
from revexact.formats.registry import READABLE
from revexact.formats.sources import on_guess

_format = click.option(
    "--format", metavar="NAME", help=f"How to read the input: {', '.join(READABLE)}."
)
_bit_order = click.option(
    "--bit-order",
    metavar="msb|lsb",
    help="Whether line 0 is the top or the bottom bit of a table's numbers.  [default: msb]",
)
_inputs = click.option(
    "--inputs",
    metavar="A,B",
    help="The columns of a table that are its inputs, by name or by number from 1.",
)


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options. The text output gets a line for each input whose format was guessed.

    A terminal shows it at once. Elsewhere it comes last, since scripts read the first lines.
    """

    @wraps(command)
    def run(**choices: Any) -> Any:
        sentences, is_shown = list[str](), sys.stdout.isatty()

        def tell(sentence: str) -> None:
            if sentence not in sentences:
                sentences.append(sentence)
                if is_shown:
                    print(one_line(sentence))

        token = on_guess.set(None if choices.get("as_json") else tell)
        try:
            code = command(**choices)
        finally:
            on_guess.reset(token)
        for sentence in () if is_shown else sentences:
            print(one_line(sentence))
        return code

    return _format(_bit_order(_inputs(run)))
