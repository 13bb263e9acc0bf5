"""The docs' `sh` and `python` blocks run, page by page. Blocks marked `shell` are not run.

A block marked `text output` has to be part of what the blocks before it printed, with the
same numbers. Only its drawings and seconds may differ, and a table's lower bounds, which depend on
how far a prover got.
"""

import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import revexact
from revexact.base import limits
from revexact.cli import main
from revexact.commands.posing import problem
from revexact.engines import registry
from revexact.runtime.settings import Settings
from scripts import make_reference
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("encodings/*.md"))]
BLOCK = re.compile(
    r"^```(sh|python|text output|\w+ title=\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


SECONDS = re.compile(r"\d+\.\d\d\b")
BOUND_IN_A_ROW = re.compile(r"\d+ +(?=feasible)")


def gist(line):
    return " ".join(BOUND_IN_A_ROW.sub("", SECONDS.sub("seconds", line)).split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_a_page(cli, capsys, page):
    if page.name != "tutorial.md":  # which has to work outside a clone
        shutil.copytree(ROOT / "instances", "instances")
    names, printed = {}, ""
    for kind, body in BLOCK.findall(page.read_text()):
        if kind == "python":
            exec(body, names)
            printed += capsys.readouterr().out
        elif kind == "sh":
            for line in body.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                if program != "scripts/test":
                    assert program in ("revexact", "scripts/run")
                    ran = cli(*arguments)
                    assert ran.code == int("".join(re.findall(r"exit (\d)", line)) or 0), line
                    printed += ran.out
        elif kind == "text output":
            shown = {gist(line) for line in body.splitlines() if line and "─" not in line}
            assert shown <= set(map(gist, printed.splitlines()))
            printed = ""
        else:
            Path(kind.partition("=")[2]).write_text(body)
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
        assert (page.parent / target).exists()


def test_every_command_in_the_table_of_tasks_is_accepted():
    commands = re.findall(r"\| `revexact (.*?)` \|", (ROOT / "docs/tasks.md").read_text())
    assert len(commands) > 20
    for name, *arguments in map(str.split, commands):
        assert main.revexact.get_command(None, name).make_context(name, arguments).params


@pytest.mark.parametrize(
    ("spec", "options", "engine"),
    [
        ("3_17", {"cost": "depth", "durations": {"not": 1, "default": 2}}, "sat"),
        ("3_17", {"cost": "quantum", "max_gates": 9}, "bfs"),
        ("hwb4", {"cost": "quantum", "max_gates": 12}, "sat"),
        ("hwb4", {"cost": "depth"}, "bfs"),
        ("hwb4", {"coupling": "line"}, "sat"),
        ("rd32", {"cost": "toffoli"}, "sat"),
        ("rd32", {"cost": "quantum"}, "bfs"),
        ("chi", {"cost": "toffoli-depth"}, "bfs"),
        ("chi", {"cost": "toffoli", "library": "mct"}, "sat"),
        ("graycode6", {"library": "cnot", "coupling": "line"}, "bfs"),
        ("graycode6", {"library": "cnot", "cost": "depth"}, "sat"),
        ("graycode6", {"cost": "quantum"}, "bfs"),
    ],
)
def test_the_rule_behind_auto(spec, options, engine):
    settings = Settings(max_gates=options.pop("max_gates", None))
    assert registry.chosen(problem(spec, **options), settings).name == engine


@pytest.mark.parametrize("name", ["forbid_a_gate", "own_solver"])
def test_an_example(name, capsys):
    runpy.run_path(str(ROOT / f"docs/examples/{name}.py"))
    assert "gates on 3 lines" in capsys.readouterr().out


def test_the_example_backend(plugin, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/examples")
    plugin(minisat="minisat_backend:MinisatBackend")
    result = revexact.solve("3_17", backend="minisat")
    assert (result.status, result.cost, result.backend) == ("optimal", 6, "minisat")


def test_the_reference_is_current():
    for name, text in make_reference.pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "run scripts/make_reference.py"


@pytest.mark.parametrize("name", sorted(set(revexact.__all__) - {"__version__"}))
def test_every_argument_is_explained(name):
    public = getattr(revexact, name)
    if not inspect.isclass(public):
        assert {*make_reference.explanations(public)} == {*make_reference.argument_names(public)}
        return
    for member, function, text in make_reference.members(public):
        for argument in make_reference.argument_names(function) if function else ():
            assert f"`{argument}" in text, member


def test_the_citation_has_the_releases_number():
    assert f"\nversion: {revexact.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_every_general_limit_is_stated():
    page = (ROOT / "docs/limits.md").read_text()
    for limit in (each for each in vars(limits).values() if isinstance(each, limits.Limit)):
        assert f"| {limit.of} | {limit.most:,} |" in page
