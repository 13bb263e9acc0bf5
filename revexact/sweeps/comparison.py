"""Rows arranged as instances by configurations, and the scores that compare them.

A run that did not end in a proof has no time. It counts only in PAR-2, as twice its time limit.
A run that the backend refused says nothing of its speed, and counts in no score.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revexact.core.circuit import distinct
from revexact.formats.own.problem_json import Json

_MEASURES = ("toffoli_count", "depth")


class ReportTable(NamedTuple):
    header: list[str]
    body: list[list[str]]
    summary: list[list[str]]


def is_solved(row: Json) -> bool:
    return row["status"] in ("optimal", "infeasible")


def taken(rows: Iterable[Json]) -> list[Json]:
    return [row for row in rows if row["status"] != "unsupported"]


class Comparison:
    def __init__(self, rows: Iterable[Json]) -> None:
        self.rows = list({row["id"]: row for row in rows}.values())
        problems = list(dict.fromkeys((row["instance"], row["hash"]) for row in self.rows))
        names = dict(zip(problems, distinct(name for name, _ in problems), strict=True))
        self.instances = list(names.values())
        varying = [
            key
            for key in ("timeout", "effort", "memory", "jobs", "upper_bound")
            if len({_option(row, key) for row in self.rows}) > 1
        ]
        # For each configuration, its row for each instance and seed.
        self.runs: dict[str, dict[tuple[str, str], Json]] = {}
        for row in self.rows:
            options = row["options"]
            parts = [
                row["backend"],
                *filter(None, (options.get("solver"), options.get("encoding"))),
            ]
            label = " ".join([*map(str, parts), *(f"{key}={_option(row, key)}" for key in varying)])
            key = names[row["instance"], row["hash"]], str(options.get("seed"))
            self.runs.setdefault(label, {})[key] = row

    def table(self) -> ReportTable:
        by_instance: dict[str, dict[str, list[Json]]] = {name: {} for name in self.instances}
        for label, runs in self.runs.items():
            for (name, _), row in runs.items():
                by_instance[name].setdefault(label, []).append(row)
        measures = [key for key in _MEASURES if any(r.get(key) is not None for r in self.rows)]
        body = [
            [
                name,
                _best(cells.values()),
                *(_cell(cells.get(label, [])) for label in self.runs),
                *(_measure(cells.values(), key) for key in measures),
            ]
            for name, cells in by_instance.items()
        ]
        columns = [list(runs.values()) for runs in self.runs.values()]
        attempts = [taken(rows) for rows in columns]
        # Means are fair only over the runs that every prover solved.
        solved = [
            {key for key, row in runs.items() if is_solved(row)} for runs in self.runs.values()
        ]
        common = set.intersection(*filter(None, solved)) if any(solved) else set()
        shared = [
            [runs[key] for key in common & own]
            for runs, own in zip(self.runs.values(), solved, strict=True)
        ]
        by_all = f"{len(common)} solved by all (s)"
        scores = {
            "solved": [f"{sum(map(is_solved, rows))} of {len(rows)}" for rows in columns],
            "PAR-2 (s)": [_seconds(par2(rows)) if rows else "n/a" for rows in attempts],
            "median wall (s)": [_median(rows) if rows else "n/a" for rows in attempts],
            f"geomean wall, {by_all}": [_mean(rows, "wall_seconds") for rows in shared],
            f"geomean CPU, {by_all}": [_mean(rows, "cpu_seconds") for rows in shared],
            "peak memory (MB)": [
                f"{max(row['peak_memory_bytes'] for row in rows) / 1e6:.0f}" for rows in columns
            ],
        }
        if attempts != columns:
            left_out = [str(len(rows) - len(taken(rows))) for rows in columns]
            scores["unsupported, so left out of PAR-2"] = left_out
        summary = [[title, "", *cells, *[""] * len(measures)] for title, cells in scores.items()]
        return ReportTable(["instance", "cost", *self.runs, *measures], body, summary)


def _option(row: Json, key: str) -> str:
    return str(row["options"].get(key, "construction" if key == "upper_bound" else None))


def par2(rows: Sequence[Json]) -> float:
    times = [
        r["wall_seconds"] if is_solved(r) else 2 * r["options"]["timeout"] for r in taken(rows)
    ]
    return statistics.fmean(times or [math.inf])


def _seconds(value: float) -> str:
    return f"{value:.2f}"


def _median(rows: Sequence[Json]) -> str:
    middle = statistics.median(r["wall_seconds"] if is_solved(r) else math.inf for r in rows)
    return _seconds(middle) if middle < math.inf else "unsolved"


def _mean(rows: Sequence[Json], field: str) -> str:
    return _seconds(statistics.geometric_mean(max(r[field], 1e-6) for r in rows)) if rows else "n/a"


def _best(cells: Iterable[Sequence[Json]]) -> str:
    rows = [row for cell in cells for row in cell]
    costs = [row["cost"] for row in rows if row["cost"] is not None]
    if not costs:
        return "infeasible" if any(map(is_solved, rows)) else "unknown"
    bound = max(row["lower_bound"] or 0 for row in rows)
    if bound > min(costs):
        return "disputed"
    return f"{min(costs):g}" if bound == min(costs) else f"{bound:g} to {min(costs):g}"


def _measure(cells: Iterable[Sequence[Json]], key: str) -> str:
    """Of the cheapest circuit that a row describes, and among those of the shortest."""
    rows = [r for cell in cells for r in cell if None not in (r["cost"], r.get(key))]
    return str(min(rows, key=lambda r: (r["cost"], r.get("gates") or 0))[key]) if rows else ""


def _cell(rows: Sequence[Json]) -> str:
    """The mean wall time over the seeds, or what happened instead."""
    failures = [row for row in rows if not is_solved(row)]
    if not failures:
        return (
            _seconds(statistics.fmean(row["wall_seconds"] for row in rows)) if rows else "not run"
        )
    first = failures[0]
    is_construction = first["status"] == "feasible" and not first.get("stopped")
    what = (
        f"cost {first['cost']}, no proof"
        if is_construction
        else str(first.get("stopped") or first["status"])
    )
    return what if len(failures) == len(rows) else f"{what} ({len(failures)} of {len(rows)})"
