"""What commands share in talking to the user: progress, drawings, JSON and exit codes."""

from __future__ import annotations

import json
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, TypeVar, cast

import click

from revexact.base.atomic import restored_on
from revexact.base.errors import InputError, RevexactError
from revexact.base.labels import one_line
from revexact.cli.options import qasm_version
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop
from revexact.core.network import Network
from revexact.formats import writers
from revexact.formats.drawings.terminal import draw
from revexact.formats.own import results
from revexact.runtime.result import Disagreement, Interrupted, Result, Status, TacticReport
from revexact.runtime.tracker import Observer, Progress

Kind = TypeVar("Kind", bound=Result)
Outcome = TypeVar("Outcome")
_QUIET_SECONDS = 0.3  # a run that ends sooner never pays for importing rich
_FIRST_SAVE_SECONDS, _SAVE_SECONDS = 1.0, 0.05


def watched(function: Callable[..., Outcome], *arguments: Any, **options: Any) -> Outcome:
    """Call a long-running function with live progress. After Ctrl-C, return what it had."""
    with _spare_workers(options), _live_progress() as observer:
        try:
            return function(*arguments, progress=observer, **options)
        except (Interrupted, Disagreement) as ending:
            return cast(Outcome, ending.result)


def check_output(output: str | None) -> None:
    if output is not None:
        writers.check_output(output)


@contextmanager
def saving(circuit: Circuit | Esop | Network | None, output: str | None) -> Iterator[None]:
    """Write the circuit, and then run the block. A failed write must not hide the result."""
    try:
        if output is not None and circuit:
            writers.save(circuit, output, qasm=qasm_version())
    finally:
        yield


def watched_and_saved(
    function: Callable[..., Outcome],
    source: str,
    output: str | None,
    callback: str = "on_circuit",
    **options: Any,
) -> Outcome:
    """Like `watched`. In a long run, the output file also holds the best result so far."""
    check_output(output)
    if output is None:
        return watched(function, source, **options)
    # A solver's process may refuse an option at any time, long after the first circuit.
    with (
        _spare_workers(options),
        restored_on(InputError, output) as keep_original,
        saved_meanwhile(keep_original) as save,
    ):
        return watched(function, source, **{callback: partial(save, output)}, **options)


def _spare_workers(options: dict[str, Any]) -> AbstractContextManager[None]:
    """A solver's workers have to be forked before the first thread starts."""
    if "backend" not in options:
        return nullcontext()
    from revexact.engines.solvers import spare_workers

    return spare_workers(options["backend"], options.get("jobs"))


@contextmanager
def saved_meanwhile(
    before_saving: Callable[[], object] = lambda: None,
) -> Iterator[Callable[[str, Circuit | Network], None]]:
    """Gives a function that has a file written soon, unless the block ends first."""
    latest, qasm = dict[str, Circuit | Network](), qasm_version()

    def keep_saving(finished: threading.Event) -> None:
        finished.wait(_FIRST_SAVE_SECONDS)  # a short run writes only once
        while not finished.wait(_SAVE_SECONDS):
            for path in list(latest):
                with suppress(RevexactError):  # the last write reports it
                    before_saving()
                    writers.save(latest.pop(path), path, qasm=qasm)

    with _meanwhile(keep_saving):
        yield latest.__setitem__


@contextmanager
def _meanwhile(work: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run `work` on a thread. Its event is set when the block ends."""
    finished = threading.Event()
    thread = threading.Thread(target=work, args=(finished,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


@contextmanager
def _live_progress() -> Iterator[Observer | None]:
    if not sys.stderr.isatty():
        yield None
        return
    started, latest = time.monotonic(), [Progress("starting")]

    def display(finished: threading.Event) -> None:
        if finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            while not finished.is_set():
                status.update(Text(_progress_line(latest[0], time.monotonic() - started)))
                finished.wait(0.1)

    with _meanwhile(display):
        yield lambda progress: latest.__setitem__(0, progress)


def _progress_line(progress: Progress, seconds: float) -> str:
    parts = [progress.activity or "starting"]
    if progress.lower_bound is not None:
        parts.append(f"lower bound {progress.lower_bound}")
    if progress.best is not None:
        parts.append(f"best {progress.best}")
    return " | ".join([*parts, f"{seconds:.1f} s"])


def canvas() -> dict[str, Any]:
    """The width and character set that standard output can take."""
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    return {"width": shutil.get_terminal_size((100, 24)).columns, "ascii_only": not is_unicode}


def print_circuit(circuit: Circuit) -> None:
    print(draw(circuit, **canvas()), end="\n\n")


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps({"version": results.JSON_VERSION, **fields}))


def present(
    result: Kind, solution: Any, output: str | None, as_json: bool, as_text: Callable[[Kind], None]
) -> int:
    """Save the solution, print the result, and give the exit code."""
    with saving(solution, output):
        if as_json:
            print_json(results.as_json(result))
        else:
            as_text(result)
    return exit_code_of(result)


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for title in header:
        table.add_column(Text(one_line(title)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(one_line(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def print_tactics(tactics: Sequence[TacticReport]) -> None:
    """For --explain."""
    if click.get_current_context().params.get("explain") and tactics:
        rows = [
            (name, problem, f"{share:.1%}", f"{effort:.2f}", "" if best is None else f"{best:,}")
            for name, problem, share, effort, best in tactics
        ]
        print()
        print_table(("tactic", "on", "share", "effort", "best"), rows)


def print_engines(result: Result) -> None:
    """What ran, and the table of a cross-check."""

    def shown(value: float | None) -> str:
        return "" if value is None else f"{round(value, 2):g}"

    if result.status is Status.OPTIMAL:
        print(results.certificate(result))
    is_whole = result.proof or result.circuits is not None
    if result.stopped and result.status is Status.OPTIMAL and not is_whole:
        print(f"{results.STOPS[result.stopped]}: the work after the proof is not complete.")
    if result.cut_by_compiling:
        print(results.CUT_BY_COMPILING)
    print(results.engine(result))
    print_tactics(result.tactics)
    if result.cross_check:
        rows = [(w.engine, w.status, *map(shown, w[2:5]), w.note) for w in result.cross_check]
        print()
        print_table(("engine", "status", "cost", "lower bound", "seconds", "note"), rows)


def exit_code(stopped: str | None) -> int:
    return {None: 0, "interrupt": 130}.get(stopped, 3)


def exit_code_of(result: Result) -> int:
    if result.disagreement:
        return 1
    if result.status is Status.INFEASIBLE and not result.stopped:
        return 4
    return exit_code(result.stopped)
