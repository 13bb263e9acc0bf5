import json
from typing import NamedTuple

import pytest
from hypothesis import settings

from revexact.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, inside a temporary folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return Ran(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return call
