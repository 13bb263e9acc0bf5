from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict

import click

from revexact.cli import options, terminal
from revexact.formats.results import JSON_VERSION, STOPS
from revexact.formats.text import one_line
from revexact.synthesis.verification import Verification, verify


@click.command()
@click.argument("circuit")
@click.argument("spec")
@options.timeout
@options.as_json
def command(circuit: str, spec: str, timeout: float | None, as_json: bool) -> int:
    """Check a circuit against a spec or another circuit.

    Inputs and outputs are matched by label if the circuit has the spec's labels, and otherwise by
    position. The exit code is 1 if the two differ.

    \b
    Example:
      revexact verify circuit.real spec.pla
    """
    verification = terminal.watched(verify, circuit, spec, timeout=timeout)
    if as_json:
        terminal.print_json({"version": JSON_VERSION, **asdict(verification)})
    else:
        print(verdict(verification))
    return 1 if verification.equivalent is False else terminal.exit_code(verification.stopped)


def verdict(verification: Verification) -> str:
    if verification.stopped:
        return f"{STOPS[verification.stopped]}: the check did not finish, and proves nothing."
    if (example := verification.counterexample) is None:
        return f"Equivalent on every input, by {verification.method}."
    return (
        f"Not equivalent. A counterexample:\n  input     {_values(example.inputs)}\n"
        f"  expected  {_values(example.expected)}\n  actual    {_values(example.actual)}"
    )


def _values(by_label: Mapping[str, object]) -> str:
    return one_line(" ".join(f"{label}={value}" for label, value in by_label.items()))
