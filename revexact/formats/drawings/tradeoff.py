"""The best cost for each number of lines, as rows, as CSV and as a plot."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence

from revexact.base.atomic import replacing
from revexact.base.labels import one_line
from revexact.formats.text import PathLike, write_text
from revexact.runtime.result import Result

EXTENSIONS = (".csv", ".svg", ".png", ".pdf")
COLUMNS = ("lines", "cost", "lower_bound", "status", "gates", "quantum_cost", "toffoli_count")


def table(results: Sequence[Result]) -> list[Sequence[object]]:
    """A header and the rows. The ancillas have a column where they differ."""
    ancillas_differ = len({result.ancillas for result in results}) > 1
    names = (*COLUMNS, "ancillas") if ancillas_differ else tuple(COLUMNS)
    return [names, *([_cell(result, name) for name in names] for result in results)]


def _cell(result: Result, name: str) -> object:
    if name == "quantum_cost":
        return result.circuit and result.circuit.quantum_cost
    return getattr(result, name)


def save(results: Sequence[Result], path: PathLike, extension: str) -> None:
    if extension == ".csv":
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(table(results))
        write_text(path, text.getvalue())
        return
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes, found = figure.subplots(), [result for result in results if result.cost is not None]
    lines, costs = [result.lines for result in found], [result.cost or 0 for result in found]
    axes.plot(lines, costs, "o-", label="best circuit")
    axes.plot(lines, [result.lower_bound for result in found], "^--", label="proven lower bound")
    for point in zip(lines, costs, strict=True):
        offset = {"xytext": (0, 6), "textcoords": "offset points"}
        axes.annotate(f"{point[1]:,}", point, ha="center", fontsize=8, **offset)  # type: ignore[arg-type]
    axes.set_title(f"Library {one_line(results[0].library)}", parse_math=False)
    axes.set_ylabel(f"cost ({one_line(results[0].objective)})", parse_math=False)
    axes.set(xlabel="lines", ylim=(0, 1.12 * max([1, *costs])))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    with replacing(path) as partial:
        figure.savefig(partial, format=extension[1:])
