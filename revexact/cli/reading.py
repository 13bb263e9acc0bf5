"""The options that say how to read an input."""

from __future__ import annotations

import click

from revexact.formats.sources import READERS

reading = click.option(
    "--format", metavar="NAME", help=f"How to read the input: {', '.join(READERS)}."
)
