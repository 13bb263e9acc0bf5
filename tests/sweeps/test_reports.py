import csv
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import revexact
from tests.support import ROOT

NASTY = r"=<b>&$x^2$ | \input{a}_%"
STORED = ROOT / "tests/data/runs-v1.jsonl"


@pytest.fixture
def results(tmp_path):
    template = json.loads(STORED.read_text().splitlines()[0])
    runs = [
        (NASTY, NASTY, 2, None),
        (NASTY, "sat", 4, None),
        ("b", NASTY, 8, None),
        ("b", "sat", 10.1, "timeout"),
    ]
    rows = [
        template
        | {
            "id": str(index),
            "instance": name,
            "hash": name,
            "backend": backend,
            "wall_seconds": seconds,
        }
        | {"status": "feasible" if stop else "optimal", "stopped": stop, "options": {"timeout": 10}}
        for index, (name, backend, seconds, stop) in enumerate(runs)
    ]
    (path := tmp_path / "runs.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def test_a_time_out_is_marked_and_never_averaged(results):
    _, body, summary = revexact.report(results)
    assert body[1][2:] == ["8.00", "timeout"]
    assert [row[2:] for row in summary[:4]] == [
        ["2 of 2", "1 of 2"],
        ["5.00", "12.00"],
        ["5.00", "unsolved"],
        ["2.00", "4.00"],
    ]


def written(cli, results, name):
    assert cli("report", results, "-o", name).code == 0
    return Path(name).read_text(errors="replace")


def test_names_stay_text(cli, results):
    assert cli("report", results).out.count(NASTY) == 2
    assert list(csv.reader(written(cli, results, "r.csv").splitlines()))[1][0] == f"'{NASTY}"
    assert r"| =&lt;b&gt;&amp;\$x^2\$ \| \\input{a}\_% |" in written(cli, results, "r.md")
    assert r"\&\$x\textasciicircum{}2\$ \textbar{} \textbackslash{}input\{a\}\_\%" in written(
        cli, results, "r.tex"
    )
    for name in ("r.html", "r.svg"):
        parser, tags = HTMLParser(), set()
        parser.handle_starttag = lambda tag, _, tags=tags: tags.add(tag)
        parser.feed(written(cli, results, name))
        assert "svg" in tags
        assert "b" not in tags


def test_the_page_is_self_contained_and_has_all_plots(cli, results):
    page = written(cli, results, "r.html")
    assert not re.search(r"""(src|href)=["'](?!#)""", page)
    assert all(title in page for title in ("Runs solved", "Run by run", "refute a depth"))
    assert written(cli, results, "r.pdf").startswith("%PDF")


def test_a_stored_results_file_keeps_opening():
    assert revexact.report(STORED).summary[0][2:] == ["1 of 1"]


def test_a_run_that_a_backend_refuses_is_marked_and_left_out_of_par2(results):
    rows = [json.loads(line) for line in results.read_text().splitlines()]
    rows[3] |= {"status": "unsupported", "stopped": None, "cost": None}
    results.write_text("".join(json.dumps(row) + "\n" for row in rows))
    _, body, summary = revexact.report(results)
    scores = {row[0]: row[2:] for row in summary}
    assert (body[1][3], scores["PAR-2 (s)"]) == ("unsupported", ["5.00", "4.00"])
    assert scores["unsupported, so left out of PAR-2"] == ["0", "1"]
