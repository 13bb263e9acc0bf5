from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from revexact.base.labels import one_line
from revexact.checking.equivalence import Verification
from revexact.cli import options, terminal
from revexact.commands.verify import verify
from revexact.formats.own.results import STOPS, counted

_UNFINISHED = "the check did not finish, and proves nothing."


@click.command()
@click.argument("circuit", required=False)
@click.argument("spec", required=False)
@click.option("--proof", metavar="DIR", help="Check this certificate instead.")
@click.option(
    "--checker",
    "--drat-trim",
    metavar="PROGRAM",
    help="Check its proofs with cake_lpr or drat-trim.",
)
@options.reading
@options.timeout
@options.as_json
def command(
    circuit: str | None,
    spec: str | None,
    proof: str | None,
    checker: str | None,
    timeout: float | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Check a circuit or network against a spec, or check a certificate.

    The spec may be a circuit or network too. Inputs and outputs are matched by name if the circuit
    has the spec's names, and otherwise by position. The exit code is 1 if the two differ or the
    certificate is rejected, and 3 if the check cannot decide.

    \b
    Examples:
      revexact verify circuit.real spec.pla
      revexact verify --proof certificate
    """
    if proof is not None and circuit is None:
        return _check_certificate(proof, checker, timeout, as_json)
    if spec is None or proof is not None or checker is not None:
        raise click.UsageError("Give either CIRCUIT and SPEC, or --proof DIR.")
    verification = terminal.watched(verify, circuit, spec, timeout=timeout, **reading)
    if as_json:
        terminal.print_json(asdict(verification))
    else:
        print(_verdict(verification))
        if verification.line_order:
            print(one_line(verification.line_order))
    return 1 if verification.equivalent is False else terminal.exit_code(verification.stopped)


def _check_certificate(
    folder: str, checker: str | None, timeout: float | None, as_json: bool
) -> int:
    from revexact.checking.certificates import verify_proof

    found = terminal.watched(verify_proof, folder, checker=checker, timeout=timeout)
    if as_json:
        terminal.print_json(asdict(found))
    elif found.stopped:
        print(f"Not checked. {STOPS[found.stopped]}: {_UNFINISHED}")
    elif found.valid:
        proofs = counted(found.proofs, "proof")
        print(one_line(f"Valid: {found.claim}."))
        print(f"{proofs} checked in {found.seconds:.2f} s.")
    else:
        print(one_line(f"Rejected: {found.reason}."))
    return 1 if found.valid is False else terminal.exit_code(found.stopped)


def _verdict(verification: Verification) -> str:
    if verification.stopped:
        return f"{STOPS[verification.stopped]}: {_UNFINISHED}"
    if (example := verification.counterexample) is None:
        return f"Equivalent on every input, by {verification.method}."
    terms = f"inputs matched by {verification.inputs_by}, outputs by {verification.outputs_by}"
    return (
        f"Not equivalent ({terms}). A counterexample:\n  input     {_values(example.inputs)}\n"
        f"  expected  {_values(example.expected)}\n  actual    {_values(example.actual)}"
    )


def _values(by_label: Mapping[str, object]) -> str:
    return one_line(" ".join(f"{label}={value}" for label, value in by_label.items()))
