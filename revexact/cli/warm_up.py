from __future__ import annotations

from dataclasses import asdict

import click

from revexact.cli import options, terminal
from revexact.commands.warm_up import warm_up


@click.command()
@options.jobs
@options.as_json
def command(as_json: bool, jobs: int | None) -> int:
    """Compile the search code now, so that no later run has to.

    \b
    Example:
      revexact warm-up --jobs 4
    """
    done = terminal.watched(warm_up, jobs=jobs)
    if as_json:
        terminal.print_json(asdict(done))
    elif done.stopped:
        print("Stopped early. What is finished is kept.")
    else:
        print(f"Ready after {done.seconds:.0f} s: {done.kernels} kernels in {done.kernel_folder}.")
    return terminal.exit_code(done.stopped)
