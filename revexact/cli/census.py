from __future__ import annotations

from dataclasses import asdict
from typing import Any

import click

from revexact.cli import options, terminal
from revexact.commands.census import census
from revexact.formats.own.results import STOPS


@click.command()
@click.option("--lines", type=int, required=True, metavar="N", help="The number of lines.")
@options.library
@options.cost
@options.durations
@options.coupling
@click.option("--backend", default="bfs", metavar="NAME", help="bfs (the default) or pidd.")
@click.option("--max-cost", "--max-gates", type=float, metavar="C", help="Count no further.")
@options.timeout
@options.memory
@options.jobs
@options.as_json
def command(as_json: bool, **choices: Any) -> int:
    """Count the functions that need each cost.

    \b
    Example:
      revexact census --lines 3 --library nct
    """
    found = terminal.watched(census, **choices)
    if as_json:
        terminal.print_json(asdict(found))
        return terminal.exit_code(found.stopped)
    columns = [found.histogram, found.classes] if found.classes else [found.histogram]
    rows = [
        [f"{units * found.cost_step:g}", *(f"{column[units]:,}" for column in columns)]
        for units, count in enumerate(found.histogram)
        if count
    ]
    header = ["cost", "functions", "classes"] if found.classes else ["cost", "functions"]
    terminal.print_table(header, rows)
    total = sum(found.histogram)
    print(f"\n{total:,} functions on {found.lines} lines over {found.library}, by {found.backend}.")
    if found.is_complete:
        mean = sum(units * count for units, count in enumerate(found.histogram)) / total
        print(f"The mean cost is {mean * found.cost_step:.2f}.")
    else:
        reason = STOPS[found.stopped] if found.stopped else "Counted as far as asked"
        print(f"{reason}: these rows are final, and dearer functions may exist.")
    return terminal.exit_code(found.stopped)
