"""The options that say how to read an input."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from revexact.formats.sources import READERS

_format = click.option(
    "--format", metavar="NAME", help=f"How to read the input: {', '.join(READERS)}."
)
_bit_order = click.option(
    "--bit-order",
    metavar="msb|lsb",
    help="Whether line 0 is the top or the bottom bit of a table's numbers.  [default: msb]",
)


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    return _format(_bit_order(command))
