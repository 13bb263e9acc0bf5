"""The report's figure: a cactus plot, a pairwise scatter, and time by depth."""

from __future__ import annotations

import io
import statistics
import warnings
from collections import defaultdict
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from revexact.base.labels import one_line
from revexact.sweeps.comparison import Comparison, is_solved, par2, taken

# Labels are users' text, so they must not be read as mathematics.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "revexact",
    "font.size": 9,
}


def figure_bytes(comparison: Comparison, file_format: str) -> bytes:
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        figure = Figure(figsize=(12, 4.2), layout="constrained")
        cactus, scatter, depth = figure.subplots(1, 3)
        marked = zip(comparison.runs, cycle("os^Dv<>P*"))
        styles = {
            label: {"color": f"C{i}", "marker": mark} for i, (label, mark) in enumerate(marked)
        }
        handles = _cactus(cactus, comparison, styles)
        _scatter(scatter, comparison, styles)
        _by_depth(depth, comparison, styles)
        labels = [f" {one_line(label)}" for label in styles]  # a leading _ would hide an entry
        figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=file_format)
    return buffer.getvalue()


def _logarithmic(axes: Any, axis: str) -> None:
    getattr(axes, f"set_{axis}scale")("log")
    scale = getattr(axes, f"{axis}axis")
    low, high = scale.get_view_interval()
    scale.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    scale.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)


def _empty(axes: Any, why: str) -> None:
    axes.text(0.5, 0.5, why, ha="center", transform=axes.transAxes, color="grey")
    axes.set(xticks=[], yticks=[])


def _times_by_count(axes: Any, why_empty: str) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if any(len(line.get_xdata()) for line in axes.lines):
        _logarithmic(axes, "y")
    else:
        _empty(axes, why_empty)


def _cactus(axes: Any, comparison: Comparison, styles: dict[str, Any]) -> list[Any]:
    axes.set(title="Runs solved within a time", xlabel="runs solved", ylabel="wall time (s)")
    handles = []
    for label, runs in comparison.runs.items():
        times = sorted(row["wall_seconds"] for row in runs.values() if is_solved(row))
        handles += axes.plot(range(1, len(times) + 1), times, markersize=4, **styles[label])
    _times_by_count(axes, "no run was solved")
    return handles


def _scatter(axes: Any, comparison: Comparison, styles: dict[str, Any]) -> None:
    """Each configuration against the best that takes most. Unsolved runs sit on a dashed line."""
    attempts = {label: taken(runs.values()) for label, runs in comparison.runs.items()}
    best = min(attempts, key=lambda label: (-len(attempts[label]), par2(attempts[label])))
    axes.set(title="Run by run", xlabel=f"{one_line(best)} (s)", ylabel="the others (s)")
    if len(comparison.runs) < 2:
        _empty(axes, "needs two configurations")
        return
    solved = [row["wall_seconds"] for row in comparison.rows if is_solved(row)] or [1.0]
    low, unsolved = min(solved) / 1.5, max(solved) * 2.5
    for label, runs in comparison.runs.items():
        keys = [key for key in runs if key in comparison.runs[best] and label != best]
        keys = [key for key in keys if len(taken([runs[key], comparison.runs[best][key]])) == 2]
        sides = ([side[key] for key in keys] for side in (comparison.runs[best], runs))
        x, y = ([r["wall_seconds"] if is_solved(r) else unsolved for r in side] for side in sides)
        axes.scatter(x, y, s=18, alpha=0.8, **styles[label])
    axes.plot([low, unsolved], [low, unsolved], color="grey", linewidth=0.8)
    axes.set(xlim=(low, unsolved * 1.6), ylim=(low, unsolved * 1.6))
    _logarithmic(axes, "x")
    _logarithmic(axes, "y")
    if not all(map(is_solved, comparison.rows)):
        for line in (axes.axhline, axes.axvline):
            line(unsolved, color="grey", linestyle="--", linewidth=0.8)
        axes.text(low * 1.1, unsolved * 1.12, "time-out or no proof", color="grey")


def _by_depth(axes: Any, comparison: Comparison, styles: dict[str, Any]) -> None:
    axes.set(title="Median time to refute a depth", xlabel="gates or cubes", ylabel="time (s)")
    for label, runs in comparison.runs.items():
        times = defaultdict(list)
        for step in (step for row in runs.values() for step in row["steps"]):
            if step["verdict"] == "refuted":
                times[step["size"]].append(step["seconds"])
        sizes = sorted(times)
        axes.plot(
            sizes, [statistics.median(times[size]) for size in sizes], markersize=4, **styles[label]
        )
    _times_by_count(axes, "no solver refuted a depth")
