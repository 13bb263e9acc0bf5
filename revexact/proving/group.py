"""Membership in the permutation group that a gate library generates.

The Schreier-Sims method, in the form of Knuth's "Efficient representation of perm groups" (1991).
Level k holds, for each point that base point k can reach while the earlier base points stay fixed,
one member that takes it there. The tables are closed under the generators, so every member of the
group is exactly one product of one entry from each level.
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
        self._levels = [{point: _POINTS} for point in base]
        self._generators: list[list[bytes]] = [[] for _ in base]
        for generator in generators:
            self._add(0, bytes(generator) + _POINTS[len(generator) :])

    def _holds(self, level: int, member: bytes) -> bool:
        for point, entries in zip(self._base[level:], self._levels[level:], strict=True):
            if member[point] != point:
                if (entry := entries.get(member[point])) is None:
                    return False
                member = member.translate(_inverse(entry))
        return True

    def _add(self, level: int, generator: bytes) -> None:
        if self._holds(level, generator):
            return
        self._keep_alive()
        entries, point = self._levels[level], self._base[level]
        self._generators[level].append(generator)
        pending = [entry.translate(generator) for entry in entries.values()]
        while pending:
            member = pending.pop()
            if (entry := entries.get(member[point])) is None:
                entries[member[point]] = member
                pending += [member.translate(other) for other in self._generators[level]]
            else:
                self._add(level + 1, member.translate(_inverse(entry)))

    def has_member(self, rows: Sequence[Row]) -> bool:
        """Whether some member sends each row's start into the row's cube."""
        wanted = {row.start: row for row in rows if row.care}

        def search(level: int, outer: bytes) -> bool:
            if wanted.keys().isdisjoint(self._base[level:]):
                return True
            self._keep_alive()
            _, value, care = wanted.get(self._base[level], (0, 0, 0))
            return any(
                search(level + 1, entry.translate(outer))
                for image, entry in self._levels[level].items()
                if outer[image] & care == value
            )

        return search(0, _POINTS)


def _inverse(member: bytes) -> bytes:
    return bytes.maketrans(member, _POINTS)
