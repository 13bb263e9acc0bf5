from __future__ import annotations

import click

from revexact.cli import options, terminal
from revexact.sweeps.comparison import ReportTable
from revexact.sweeps.reports import NOTE, report


@click.command()
@click.argument("results")
@options.output(
    "Write .csv, .md, .tex or .html; or .svg or .pdf for the plots alone.", is_circuit=False
)
@options.as_json
def command(results: str, output: str | None, as_json: bool) -> int:
    """Turn a results file into a table and plots.

    \b
    Example:
      revexact report runs.jsonl -o report.html
    """
    table = report(results, output)
    if as_json:
        terminal.print_json(table._asdict())
    else:
        print_comparison(table)
    return 0


def print_comparison(table: ReportTable) -> None:
    terminal.print_table(table.header, [*table.body, [], *table.summary])
    print(f"\n{NOTE}")
