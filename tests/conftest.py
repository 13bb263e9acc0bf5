import json
import os
from itertools import groupby
from typing import NamedTuple

import pytest
from hypothesis import settings

from revexact.base.cache import kernel_folder
from revexact.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked `quick(n)`, n evenly spread cases run by default, and the rest are slow."""
    for _, group in groupby(items, lambda item: item.nodeid.partition("[")[0]):
        cases = [item for item in group if not item.get_closest_marker("slow")]
        if cases and (marker := cases[0].get_closest_marker("quick")):
            kept = {index * len(cases) // marker.args[0] for index in range(marker.args[0])}
            for index, item in enumerate(cases):
                if index not in kept:
                    item.add_marker("slow")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Search tables go to a folder of the test run's own, which its processes share.

    Kernels stay in the user's cache, where their names tell them from any other version's.
    """
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(kernel_folder().parent))
        patch.setenv("REVEXACT_WARM_UP", "0")
        patch.setenv("REVEXACT_CACHE", str(shared / "tables"))
        yield


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Install backends of tests/plugins.py through entry points, as another package would."""

    def install(**targets):
        (folder := tmp_path / "site" / "plugin-1.dist-info").mkdir(parents=True)
        (folder / "METADATA").write_text("Name: plugin\nVersion: 1\n")
        entries = "".join(f"{name} = {target}\n" for name, target in targets.items())
        (folder / "entry_points.txt").write_text(f"[revexact.backends]\n{entries}")
        monkeypatch.syspath_prepend(folder.parent)

    return install


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, inside a temporary folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return Ran(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return call
