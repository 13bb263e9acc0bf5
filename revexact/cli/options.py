"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from revexact.cli.reading import reading as reading
from revexact.core.library import LIBRARY_NAMES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_QASM_KEY = "revexact.qasm"
_qasm = click.option(
    "--qasm",
    type=click.Choice(["2", "3"]),
    default="3",
    expose_value=False,
    callback=lambda context, _, version: context.meta.update({_QASM_KEY: version}),
    help="The version of a .qasm output.  [default: 3]",
)


def qasm_version() -> int:
    """What `--qasm` chose for the running command."""
    return int(click.get_current_context().meta.get(_QASM_KEY, 3))


def together(*options: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def output(help_text: str, required: bool = False, is_circuit: bool = True) -> Decorator:
    path = click.option("-o", "--output", metavar="FILE", required=required, help=help_text)
    return together(path, _qasm) if is_circuit else path


class WithEngines(click.Command):
    """A command whose help lists the engines for its kind of problem."""

    def __init__(self, *arguments: Any, problem: type, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.problem = problem

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from revexact.engines.registry import summaries

        with formatter.section("Backends"):
            formatter.write_dl(list(summaries(self.problem)))


backend = click.option(
    "--backend", default="auto", metavar="NAME", help="auto (the default), or one of those below."
)
upper_bound = click.option(
    "--upper-bound",
    metavar="SOURCE",
    help="Where an exact backend's circuits come from: best, construction or none.",
)
circuit_output = output("Write the circuit, in the format that the extension names.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
timeout = click.option(
    "--timeout", type=float, metavar="SECONDS", help="Stop then, and give the best result so far."
)
effort_alone = click.option(
    "--effort",
    type=float,
    metavar="N",
    help="End the search for good results after so much counted work, in units of about a "
    "second. The same seed and jobs then give the same result on any machine.",
)
effort = together(
    effort_alone,
    click.option(
        "--explain", is_flag=True, help="Print the plan, and then each tactic's effort and best."
    ),
)
jobs = click.option("--jobs", type=int, metavar="N", help="Cores to use.  [default: all, up to 8]")
seed = click.option("--seed", type=int, default=0, metavar="N", help="The random seed.")
solver = click.option("--solver", metavar="NAME", help="The solver that the backend runs.")
library = together(
    click.option("--library", metavar="NAME", help=f"{LIBRARY_NAMES}."),
    click.option("--negative-controls", is_flag=True, help="Allow controls that fire on 0."),
)
cost = click.option(
    "--cost",
    default="gates",
    metavar="NAME",
    help="gates (the default), quantum, toffoli, depth, toffoli-depth, ncv, ncv-v1, or a TOML file "
    "of weights.",
)
durations = click.option(
    "--durations", metavar="FILE", help="Each gate's time for --cost depth.  [default: 1]"
)
borrowed = click.option(
    "--borrowed", type=int, metavar="N", help="Add lines that hold anything and get it back."
)
restored_lines = together(
    click.option("--ancillas", type=int, metavar="N", help="Add lines that start and end at 0."),
    borrowed,
)
encoding = click.option(
    "--encoding",
    metavar="NAME",
    help="auto, rows, columns, matrix, words, gate-ilp, plain, layers, affine or blocks.",
)
coupling = click.option(
    "--coupling", metavar="GRAPH", help="line, ring, grid:RxC, or edges: 0-1,1-2."
)
memory = click.option("--memory", metavar="SIZE", help="For search tables, as 500M.  [default: 2G]")
clean_targets = click.option(
    "--clean-targets", is_flag=True, help="An oracle's targets start at 0, and may hold work."
)
max_depth = click.option(
    "--max-depth", type=int, metavar="D", help="For an XOR-AND graph, the most ANDs on any path."
)
cross_check = click.option(
    "--cross-check", is_flag=True, help="Compare with the other engines that apply."
)
proof = click.option("--proof", metavar="DIR", help="Write a certificate of minimality there.")
limits = together(
    click.option("--max-gates", type=int, metavar="N", help="Look no further than N gates."),
    timeout,
    effort,
    memory,
    jobs,
    seed,
    upper_bound,
)
checkpoint = click.option(
    "--checkpoint", metavar="FILE", help="Save a proof's progress there, and resume it."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Prove on this Dask cluster.")
search = together(limits, checkpoint, scheduler, cross_check)


def number_or_auto(text: str) -> int | str:
    try:
        return "auto" if text.lower() == "auto" else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a whole number nor auto.") from None


problem = together(
    reading,
    library,
    cost,
    durations,
    coupling,
    click.option(
        "--lines",
        type=number_or_auto,
        metavar="N",
        help="Lines to use, or auto for as many as lower the cost.  [default: the fewest, "
        "or auto beyond 16 inputs]",
    ),
    restored_lines,
    click.option("--constants", metavar="VALUES", help="free, 0, 1, or a digit a constant line."),
    click.option("--permute-outputs", is_flag=True, help="Let the outputs end on any lines."),
)
