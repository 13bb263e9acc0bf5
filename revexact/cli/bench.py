from __future__ import annotations

from typing import Any

import click

from revexact.base.labels import one_line
from revexact.cli import options, terminal
from revexact.cli.report import print_comparison
from revexact.sweeps.comparison import Comparison
from revexact.sweeps.sweep import bench


def _seeds(context: click.Context, option: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(seed) for seed in text.split(",")]
    except ValueError:
        raise click.BadParameter("give whole numbers, such as 0,1,2.") from None


@click.command()
@click.argument("suite")
@click.option("--backends", metavar="A,B", help="The backends to compare.  [default: the suite's]")
@click.option("--solvers", metavar="A,B", help="The solvers to run in each solver backend.")
@click.option("--encodings", metavar="A,B", help="The encodings to run in each solver backend.")
@click.option("--seeds", metavar="0,1", callback=_seeds, help="Repeat each run with these seeds.")
@click.option("--problem", metavar="KIND", help="network (the default), linear, esop or xag.")
@options.max_depth
@options.problem
@click.option("--timeout", type=float, metavar="SECONDS", help="For each run.  [default: 60]")
@options.effort_alone
@click.option("--memory", metavar="SIZE", help="For each run's processes together.  [default: 4G]")
@options.jobs
@options.upper_bound
@click.option("--parallel", type=int, default=1, metavar="N", help="Runs at once.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.output("The results file, to create or to resume.", required=True, is_circuit=False)
@options.as_json
def command(suite: str, output: str, as_json: bool, cost: str, **choices: Any) -> int:
    """Run instances by backends, one row a run.

    SUITE is a folder of specs, a TOML file, or a bundled suite such as smoke. The same command
    resumes a sweep. The exit code is 1 if engines disagree.

    \b
    Example:
      revexact bench smoke --backends sat,cpsat -o runs.jsonl
    """
    sweep = terminal.watched(
        bench, suite, output, cost=None if cost == "gates" else cost, **choices
    )
    if as_json:
        terminal.print_json({**vars(sweep), "rows": len(sweep.rows)})
    else:
        if sweep.rows:
            print_comparison(Comparison(sweep.rows).table())
        done = f"{len(sweep.rows):,} of {sweep.planned:,} runs"
        print(f"{done} are in {output}; {sweep.new_rows:,} are new.")
        for problem in dict.fromkeys(row["error"] for row in sweep.rows if row.get("error")):
            print(one_line(f"Note: {problem}"))
        for disagreement in sweep.disagreements:
            print(one_line(f"Disagreement on {disagreement}."))
    return 1 if sweep.disagreements else terminal.exit_code(sweep.stopped)
