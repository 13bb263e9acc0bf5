"""Run the default `solve` on what people publish, and write docs/results.md from the outcome.

python scripts/benchmarks/best_known.py [--seconds 60] [--count 10] [--seed N] [ROW...]

A ROW is a pattern such as `hwb*` or `random-*`; `none` only writes the page. Each row keeps its
latest run in instances/best/runs.json, and a function's best circuit ever stays beside that file.
"""

from __future__ import annotations

import argparse
import json
import random
import statistics
from fnmatch import fnmatch
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import revexact
from revexact.commands.posing import cost_named
from revexact.sweeps.random_specs import random_specs

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "instances" / "best"
SOURCES = {
    "Maslov": "Maslov's Reversible Logic Synthesis Benchmarks Page, February 2024. Its quantum "
    "costs are recounted without the discount for Peres gates. It fixes the lines of the outputs. "
    "These are its figures for positive controls. With negative ones too, it has 9 gates for 2of5, "
    "7 for 5mod5, 11 for rd53 and 14 for 6sym",
    "RevLib": "RevLib's sym6_145, which fixes the line of the output",
    "qcircuit": "The repository qcircuit-submission/codes, whose circuits aim at depth and Toffoli "
    "count. Its ASCON has its outputs permuted",
    "Webster": "Webster, Koutsioumpas and Browne's CliffordOpt: the better of its A* and greedy "
    "means over 20 matrices",
}
OPTIONS: dict[str, dict[str, Any]] = {
    "gates": {},
    "quantum": {"cost": "quantum"},
    "nct": {"library": "nct"},
    "permuted": {"permute_outputs": True},
}
MEASURES = {
    "gates": "Gates",
    "quantum": "Quantum cost",
    "nct": "Gates, `nct`",
    "permuted": "Gates, outputs permuted",
}


class Row(NamedTuple):
    function: str  # a bundled name, or random-KIND-LINES
    terms: str  # a key of OPTIONS
    published: float | None = None
    source: str = ""

    @property
    def name(self) -> str:
        return f"{self.function}-{self.terms}"

    @property
    def is_random(self) -> bool:
        return self.function.startswith("random-")


def maslov(terms: str, figures: str) -> list[Row]:
    pairs = (entry.split("=") for entry in figures.split())
    return [Row(function, terms, int(figure), "Maslov") for function, figure in pairs]


ROWS = [
    *maslov("gates", "hwb5=24 hwb6=42 hwb7=236 hwb8=614 hwb9=1541 nth_prime5=25 nth_prime6=55"),
    *maslov("gates", "mod5adder=15 ham7=21 2of5=15 5mod5=8 rd53=12"),
    Row("6sym", "gates", 36, "RevLib"),
    *maslov("quantum", "hwb5=77 hwb6=107 nth_prime5=97 nth_prime6=671 mod5adder=69 ham7=49"),
    Row("ascon", "nct", 55, "qcircuit"),
    Row("chi", "nct", 19, "qcircuit"),
    Row("mixcolumns", "gates"),
    *(Row(f"random-permutation-{lines}", "gates") for lines in (5, 6, 7)),
    *(
        row
        for lines, mean in ((8, 13.1), (16, 52.9), (32, 237), (64, 979))
        for row in (
            Row(f"random-matrix-{lines}", "permuted", mean, "Webster"),
            Row(f"random-matrix-{lines}", "gates"),
        )
    ),
]


def shipped_cost(row: Row) -> int | None:
    if not (path := FOLDER / f"{row.name}.real").exists():
        return None
    circuit, cost = revexact.load(path), cost_named(OPTIONS[row.terms].get("cost", "gates"))
    return cost.total(circuit.gates, circuit.lines)


def measured(row: Row, seconds: float, count: int, seed: int) -> dict[str, Any]:
    specs: list[Any] = [row.function]
    if row.is_random:
        _, kind, lines = row.function.split("-")
        specs = list(islice(random_specs(kind, int(lines), seed), count))
    results = [revexact.solve(spec, timeout=seconds, **OPTIONS[row.terms]) for spec in specs]
    if not row.is_random and results[0].cost < (shipped_cost(row) or float("inf")):
        revexact.save(results[0].circuit, FOLDER / f"{row.name}.real")
    return {
        "seconds": seconds,
        "seed": seed if row.is_random else None,
        "lines": results[0].lines,
        "costs": [result.cost for result in results],
        "bounds": [result.lower_bound for result in results],
    }


def table(header: str, rows: list[list[Any]]) -> str:
    def cell(value: Any) -> str:
        return "" if value is None else value if isinstance(value, str) else f"{round(value, 1):,g}"

    titles = header.split(", ")
    lines = [titles, ["---", "---", *["---:"] * (len(titles) - 3), "---"], *rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)


def plas() -> str:
    """From the record that `plas.py revlib` keeps."""
    runs = json.loads((FOLDER / "plas.json").read_text())["runs"]
    rows = [
        f"| {name} | {run['fewest'][0]} | **{run['fewest'][1]:,}** | {run['lines']} | "
        + " | ".join(f"**{run[key][0]:,}** | {run[key][1]:,}" for key in ("gates", "quantum"))
        + f" | {run['circuit']} |"
        for name, run in runs.items()
    ]
    seconds = max(run["seconds"] for run in runs.values())
    return f"""## Ordinary PLAs

`scripts/benchmarks/plas.py CORPUS revlib` measures these MCNC functions, with a limit of
{seconds:g} seconds, on two cores of an AMD EPYC. Our figures are in bold, and the quantum cost is
from a run of its own with `--cost quantum`. Both sides use positive controls only.

| PLA | Fewest lines | Gates | RevLib's lines | Gates | RevLib | Quantum cost | RevLib | Circuit |
| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | --- |
""" + "\n".join(rows)


def page(runs: dict[str, Any]) -> str:
    named, means = [], []
    for row in (row for row in ROWS if row.name in runs):
        run = runs[row.name]
        ours, bound = statistics.fmean(run["costs"]), statistics.fmean(run["bounds"])
        figures = [run["lines"], run["seconds"], bound, f"**{round(ours, 1):,g}**"]
        if row.is_random:
            kind = f"{len(run['costs'])} random {row.function.split('-')[1]}s".replace("xs", "ces")
            means.append([kind, MEASURES[row.terms], *figures, row.published, row.source])
        else:
            link = f"[{shipped_cost(row)}](../instances/best/{row.name}.real)"
            named.append(
                [row.function, MEASURES[row.terms], *figures, link, row.published, row.source]
            )
    start = "Measure, Lines, Seconds, Proven bound, revexact"
    sources = "\n".join(f"- **{name}:** {text}." for name, text in SOURCES.items())
    return f"""# Results beyond the reach of proofs

`scripts/benchmarks/best_known.py` writes this page. Each figure is one default `revexact solve`
with the given `--timeout`, on [two cores](performance.md). The library is `mct`, or `cnot` for a
matrix. A function with garbage has constants of 0 and its outputs on any lines. Others may have
done better since the sources below, so we claim no record. The shipped circuit is our best of any
run, and the search never reads it.
Ciphers' matrices have [their own page](linear-layers.md).

{table(f"Function, {start}, Shipped, Published, Source", named)}

These are means over random inputs that were drawn for the run.

{table(f"Inputs, {start}, Published, Source", means)}

{sources}

{plas()}
"""


def picture(runs: dict[str, Any]) -> str:
    """Our gate counts as bars, each on the scale of its published one."""
    rows = [row for row in ROWS if row.terms == "gates" and row.source and row.name in runs]
    title = "Gates with positive controls: revexact (dark) and published (light)"
    parts = [f'<text x="110" y="18">{title}</text>']
    for index, row in enumerate(rows):
        ours, y = runs[row.name]["costs"][0], 30 + 20 * index
        parts += [
            f'<text x="102" y="{y + 12}" text-anchor="end">{row.function}</text>',
            f'<path d="M110 {y}h320v15h-320z" fill="#d0d7de"/>',
            f'<path d="M110 {y}h{320 * ours / row.published:.0f}v15H110z" fill="#0b5cad"/>',
            f'<text x="438" y="{y + 12}">{ours:,} against {row.published:,}</text>',
        ]
    size = f'width="570" height="{40 + 20 * len(rows)}"'
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    )
    return "\n".join([start, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--count", type=int, default=10)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    options, record = parser.parse_args(), FOLDER / "runs.json"
    runs = json.loads(record.read_text())["runs"] if record.exists() else {}
    FOLDER.mkdir(exist_ok=True)
    for row in ROWS:
        if any(fnmatch(row.name, pattern) for pattern in options.patterns):
            runs[row.name] = measured(row, options.seconds, options.count, options.seed)
            print(row.name, runs[row.name], flush=True)
            entries = ",\n".join(
                f"{json.dumps(key)}: {json.dumps(runs[key])}" for key in sorted(runs)
            )
            record.write_text(f'{{"version": 1, "runs": {{\n{entries}\n}}}}\n')
    (ROOT / "docs" / "results.md").write_text(page(runs))
    (ROOT / "docs" / "results.svg").write_text(picture(runs))


if __name__ == "__main__":
    main()
