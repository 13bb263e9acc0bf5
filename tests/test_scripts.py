"""The benchmarks are too long to run here, but a moved module must not break them unnoticed."""

import ast

import pytest

from tests.support import ROOT

SCRIPTS = sorted(ROOT.glob("scripts/**/*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_what_a_script_imports_from_us_exists(script):
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("revexact"):
            names = [alias.name for alias in node.names]
            module = __import__(node.module, fromlist=names)
            assert [name for name in names if not hasattr(module, name)] == []
