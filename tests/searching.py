"""Run `bfs` alone, or one of its methods."""

from itertools import count

import pytest

import revexact
from revexact.core.xag import least_ands
from revexact.search import methods
from revexact.search.xags.exact import Search


def searched(spec, *chosen, **options):
    """With no first circuit, which could hide a search that misses some."""
    with pytest.MonkeyPatch.context() as patch:
        if chosen:
            patch.setattr(methods, "path_methods", lambda *arguments: chosen)
        return revexact.solve(spec, backend="bfs", upper_bound="none", **options)


def minimal_network(spec):
    """By the search of chains alone, from its floor upwards."""
    for ands in count(least_ands(spec.table())):
        search = Search(spec, ands)
        while search.is_open:
            search.advance()
        if network := search.network():
            return network
