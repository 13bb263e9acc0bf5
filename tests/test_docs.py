"""The docs' `sh` and `python` blocks run, page by page. Blocks marked `shell` are not run."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import revexact
from revexact.base import limits
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("encodings/*.md"))]
BLOCK = re.compile(r"^```(sh|python|\w+ title=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_a_page(cli, page):
    shutil.copytree(ROOT / "instances", "instances")
    names = {}
    for kind, body in BLOCK.findall(page.read_text()):
        if kind == "python":
            exec(body, names)
        elif kind == "sh":
            for line in body.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                if program != "scripts/test":
                    assert program in ("revexact", "scripts/run")
                    assert cli(*arguments).code == int(
                        "".join(re.findall(r"exit (\d)", line)) or 0
                    ), line
        else:
            Path(kind.partition("=")[2]).write_text(body)
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("name", ["forbid_a_gate", "own_solver"])
def test_an_example(name, capsys):
    runpy.run_path(str(ROOT / f"docs/examples/{name}.py"))
    assert "gates on 3 lines" in capsys.readouterr().out


def test_the_example_backend(plugin, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/examples")
    plugin(minisat="minisat_backend:MinisatBackend")
    result = revexact.solve("3_17", backend="minisat")
    assert (result.status, result.cost, result.backend) == ("optimal", 6, "minisat")


def test_the_public_api_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    for name in revexact.__all__:
        assert getattr(revexact, name)
        assert f"`{name}" in page


def test_every_general_limit_is_stated():
    page = (ROOT / "docs/limits.md").read_text()
    for limit in (each for each in vars(limits).values() if isinstance(each, limits.Limit)):
        assert f"| {limit.of} | {limit.most:,} |" in page
