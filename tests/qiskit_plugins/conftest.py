"""Install the plugins for the real transpiler, through the entry points of pyproject.toml."""

import tomllib

import pytest
import stevedore

from tests.support import ROOT


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """It has the project's name, so it hides an installed copy."""
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    (folder := tmp_path / "site" / "revexact-1.dist-info").mkdir(parents=True)
    (folder / "METADATA").write_text("Name: revexact\nVersion: 1\n")
    (folder / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in points.items())
            for group, points in groups.items()
        )
    )
    monkeypatch.syspath_prepend(folder.parent)
    monkeypatch.setattr(stevedore.ExtensionManager, "ENTRY_POINT_CACHE", {})
    return folder.parent
