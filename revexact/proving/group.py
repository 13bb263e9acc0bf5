"""Membership in the permutation group that a gate library generates.

The Schreier-Sims method, in the form of Knuth's "Efficient representation of perm groups" (1991).
Table k holds, for each point that base point k can reach while the earlier base points stay fixed,
one member that takes it there. The tables are closed under the generators, so every member of the
group is exactly one product of one entry from each table.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from revexact.core.completion import Row

_POINTS = bytes(range(256))  # permutations are byte tables, so that `translate` composes them


class Group:
    def __init__(
        self,
        generators: Iterable[Sequence[int]],
        base: Sequence[int],
        keep_alive: Callable[[], None],
    ) -> None:
        self._base, self._keep_alive = base, keep_alive
        self._tables = [{point: _POINTS} for point in base]
        self._generators: list[list[bytes]] = [[] for _ in base]
        for generator in generators:
            self._add(0, bytes(generator) + _POINTS[len(generator) :])

    def _holds(self, index: int, member: bytes) -> bool:
        for point, entries in zip(self._base[index:], self._tables[index:], strict=True):
            if member[point] != point:
                if (entry := entries.get(member[point])) is None:
                    return False
                member = member.translate(_inverse(entry))
        return True

    def _add(self, index: int, generator: bytes) -> None:
        if self._holds(index, generator):
            return
        self._keep_alive()
        entries, point = self._tables[index], self._base[index]
        self._generators[index].append(generator)
        pending = [entry.translate(generator) for entry in entries.values()]
        while pending:
            member = pending.pop()
            if (entry := entries.get(member[point])) is None:
                entries[member[point]] = member
                pending += [member.translate(other) for other in self._generators[index]]
            else:
                self._add(index + 1, member.translate(_inverse(entry)))

    def has_member(self, rows: Sequence[Row]) -> bool:
        """Whether some member sends each row's start into the row's cube."""
        wanted = {row.start: row for row in rows if row.care}

        def search(index: int, outer: bytes) -> bool:
            if wanted.keys().isdisjoint(self._base[index:]):
                return True
            self._keep_alive()
            _, value, care = wanted.get(self._base[index], (0, 0, 0))
            return any(
                search(index + 1, entry.translate(outer))
                for image, entry in self._tables[index].items()
                if outer[image] & care == value
            )

        return search(0, _POINTS)


def _inverse(member: bytes) -> bytes:
    return bytes.maketrans(member, _POINTS)
