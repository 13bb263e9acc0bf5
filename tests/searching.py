"""Run `bfs` alone, or one of its methods."""

import pytest

import revexact
from revexact.search import methods


def searched(spec, *chosen, **options):
    """With no first circuit, which could hide a search that misses some."""
    with pytest.MonkeyPatch.context() as patch:
        if chosen:
            patch.setattr(methods, "path_methods", lambda *arguments: chosen)
        return revexact.solve(spec, backend="bfs", upper_bound="none", **options)
