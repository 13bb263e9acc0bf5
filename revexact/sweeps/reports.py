"""`report`: a results file as a table, a page or a figure."""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Callable

from revexact.base.atomic import replacing
from revexact.base.errors import InputError
from revexact.base.labels import one_line
from revexact.formats.drawings.latex import escaped
from revexact.formats.text import PathLike, write_text
from revexact.formats.writers import check_output
from revexact.sweeps.comparison import Comparison, ReportTable
from revexact.sweeps.results_file import read_rows

NOTE = (
    "Times are wall seconds to a proof. PAR-2 counts any other run as twice its time limit, "
    "but leaves out those marked unsupported."
)
_STYLE = """body{font:15px system-ui,sans-serif;margin:2em auto;max-width:75em;padding:0 1em}
svg{width:100%;height:auto}table{border-collapse:collapse;margin:1em 0}
th,td{padding:.25em .9em;text-align:right;font-variant-numeric:tabular-nums}
th{border-bottom:1px solid}tr>:first-child{text-align:left}tr:nth-child(even){background:#f3f3f3}"""


def report(results: PathLike, output: PathLike | None = None) -> ReportTable:
    """The table that compares the runs of a results file.

    Arguments:
        results: A file that `bench` wrote.
        output: Also write the table there as .csv, .md or .tex, the plots as .svg or .pdf, or both
            as .html.
    """
    extension = None if output is None else check_output(output, (*_TEXTS, ".svg", ".pdf"))
    if not (rows := read_rows(results)):
        raise InputError("it holds no runs", "Run `revexact bench` first", str(results))
    comparison = Comparison(rows)
    if output is not None and extension in _TEXTS:
        write_text(output, _TEXTS[extension](comparison))
    elif output is not None and extension is not None:
        from revexact.sweeps.plots import figure_bytes

        with replacing(output) as partial:
            partial.write_bytes(figure_bytes(comparison, extension[1:]))
    return comparison.table()


def _csv(comparison: Comparison) -> str:
    def cell(text: str) -> str:  # a spreadsheet would run these as formulas
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    header, body, summary = comparison.table()
    text = io.StringIO()
    rows = ([cell(one_line(entry)) for entry in row] for row in (header, *body, *summary))
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _markdown(comparison: Comparison) -> str:
    def line(row: list[str]) -> str:
        cells = (
            re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", html.escape(one_line(c), quote=False))
            for c in row
        )
        return f"| {' | '.join(cells)} |"

    header, body, summary = comparison.table()
    rule = "|---|" + "---:|" * (len(header) - 1)
    return "\n".join([line(header), rule, *map(line, body + summary), "", NOTE, ""])


def _latex(comparison: Comparison) -> str:
    header, body, summary = comparison.table()
    lines = [f"% {NOTE}", rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}", r"\hline"]
    for part in ([header], body, summary):
        lines += [*(" & ".join(map(escaped, row)) + r" \\" for row in part), r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _html(comparison: Comparison) -> str:
    from revexact.sweeps.plots import figure_bytes

    def table(head: list[str], rows: list[list[str]]) -> str:
        tagged = [("th", head), *(("td", row) for row in rows)]
        lines = (
            "".join(f"<{tag}>{html.escape(one_line(c))}</{tag}>" for c in row)
            for tag, row in tagged
        )
        return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"

    header, body, summary = comparison.table()
    figure = figure_bytes(comparison, "svg").decode()
    figure = re.sub(
        r"<metadata>.*?</metadata>", "", figure[figure.index("<svg") :], flags=re.DOTALL
    )
    runs = slice(2, 2 + len(comparison.runs))
    machines = {str(row.get("machine", {}).get("processor")) for row in comparison.rows}
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>revexact report</title>
<style>{_STYLE}</style></head><body>
<h1>revexact report</h1>
<p>{len(comparison.rows):,} runs on {html.escape(", ".join(sorted(machines)))}. {NOTE}</p>
{table(["", *header[runs]], [[row[0], *row[runs]] for row in summary])}
{figure}
<h2>Instances</h2>
{table(header, body)}
</body></html>
"""


_TEXTS: dict[str, Callable[[Comparison], str]] = {
    ".csv": _csv,
    ".md": _markdown,
    ".tex": _latex,
    ".html": _html,
}
