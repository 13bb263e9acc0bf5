from __future__ import annotations

from dataclasses import asdict

import click

from revexact.cli import options, terminal
from revexact.formats.bundled import instances


@click.command()
@options.as_json
def command(as_json: bool) -> int:
    """List the bundled instances and their known minima.

    Any command takes one of these names in place of a file.

    \b
    Example:
      revexact instances --json
    """
    every = instances(unproven=True)
    if as_json:
        listed = [{**asdict(each), "path": str(each.path)} for each in every]
        known = [each for each in listed if each["minimum"] is not None]
        unproven = [each for each in listed if each["minimum"] is None]
        terminal.print_json({"instances": known, "unproven": unproven})
        return 0
    sources = list(dict.fromkeys(each.source for each in every))
    terminal.print_table(
        ("name", "lines", "minimum", "source", "function"),
        [
            (i.name, i.lines, i.minimum or "?", f"[{sources.index(i.source) + 1}]", i.description)
            for i in every
        ],
    )
    print("", *(f"[{number}] {source}" for number, source in enumerate(sources, 1)), sep="\n")
    return 0
