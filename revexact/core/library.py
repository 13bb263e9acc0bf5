"""Gate libraries: which gates a circuit on a given number of lines may use."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, permutations

from revexact.base.arguments import flag, text
from revexact.base.errors import InputError, excerpt
from revexact.core.gates import PERES_KINDS, Gate, Kind

Edge = tuple[int, int]
LIBRARY_NAMES = "mct, mcf, mct+mcf, full, cnot, or any of the letters n, c, t, s, f and p"


@dataclass(frozen=True)
class Library:
    """A set of gates that holds the inverse of each of its members."""

    name: str
    lines: int
    toffoli: frozenset[int]  # the allowed numbers of controls
    fredkin: frozenset[int]
    peres: bool
    negative_controls: bool = False
    coupling: frozenset[Edge] | None = None  # each edge as (lower line, higher line)
    read_only: frozenset[int] = frozenset()
    one_read_only_control: bool = False

    @staticmethod
    def named(name: str, lines: int, negative_controls: bool = False) -> Library:
        name, toffoli, fredkin, peres = text("--library", name), set[int](), set[int](), False
        for part in name.lower().replace(" ", "").split("+"):
            letters = "c" if part == "cnot" else part
            if part in ("mct", "mcf"):
                (toffoli if part == "mct" else fredkin).update(range(lines))
            elif part == "full":
                toffoli.add(lines - 1)
            elif letters and set(letters) <= set("nctsfp"):
                toffoli.update("nct".index(letter) for letter in letters if letter in "nct")
                fredkin.update("sf".index(letter) for letter in letters if letter in "sf")
                peres |= "p" in letters
            else:
                raise InputError(f"unknown library {excerpt(name)}", f"Choose {LIBRARY_NAMES}")
        return Library(
            name.lower(),
            lines,
            frozenset(count for count in toffoli if count < lines),
            frozenset(count for count in fredkin if count < lines - 1),
            peres and lines >= 3,
            flag("--negative-controls", negative_controls),
        )

    def on_lines(self, lines: int) -> Library:
        """The library of the same name and restrictions on another number of lines."""
        other = Library.named(self.name, lines)
        return replace(
            self, lines=lines, toffoli=other.toffoli, fredkin=other.fredkin, peres=other.peres
        )

    def among(self, lines: Sequence[int]) -> Library:
        """The same gates on these lines alone, which are numbered anew in this order."""
        number = {line: index for index, line in enumerate(lines)}
        edges = ((a, b) for a, b in self.coupling or () if a in number and b in number)
        coupling = frozenset(
            (min(pair), max(pair)) for pair in ((number[a], number[b]) for a, b in edges)
        )
        inner = self.on_lines(len(lines)).within(self)
        return replace(inner, coupling=None if self.coupling is None else coupling)

    def within(self, other: Library) -> Library:
        """Without the kinds and sizes of gate that the other lacks."""
        toffoli, fredkin = self.toffoli & other.toffoli, self.fredkin & other.fredkin
        return replace(self, toffoli=toffoli, fredkin=fredkin, peres=self.peres and other.peres)

    def __str__(self) -> str:
        notes = {
            "negative controls": self.negative_controls,
            "gates on coupled lines": self.coupling is not None,
            "read-only inputs": bool(self.read_only),
            "one read-only control a gate": self.one_read_only_control,
        }
        listed = ", ".join(note for note, holds in notes.items() if holds)
        return f"{self.name} ({listed})" if listed else self.name

    @property
    def is_affine(self) -> bool:
        """Whether every gate, and so every circuit, computes an affine function."""
        return self.toffoli <= {0, 1} and self.fredkin <= {0} and not self.peres

    @property
    def is_cnot(self) -> bool:
        """Whether the only gates are CNOTs with a positive control."""
        others = self.fredkin or self.peres or self.negative_controls or self.read_only
        return self.toffoli == {1} and not others

    @property
    def is_even(self) -> bool:
        """Whether every gate leaves a line untouched, which makes its permutation even."""
        return self.widest < self.lines

    @property
    def treats_lines_alike(self) -> bool:
        return self.coupling is None and not self.read_only

    @property
    def widest(self) -> int:
        """The most lines that one gate can touch."""
        toffoli, fredkin = max(self.toffoli, default=-1), max(self.fredkin, default=-2)
        return max(toffoli + 1, fredkin + 2, 3 if self.peres else 0)

    @cached_property
    def neighbours(self) -> tuple[frozenset[int], ...]:
        """For each line, the lines coupled to it."""
        found: list[set[int]] = [set() for _ in range(self.lines)]
        everything = combinations(range(self.lines), 2)
        for first, second in everything if self.coupling is None else self.coupling:
            found[first].add(second)
            found[second].add(first)
        return tuple(frozenset(lines) for lines in found)

    def connects(self, lines: Collection[int]) -> bool:
        """Whether these lines, taken alone, are a connected part of the coupling graph."""
        if self.coupling is None:
            return True
        rest = set(lines)
        frontier = [rest.pop()]
        while frontier:
            reached = rest & self.neighbours[frontier.pop()]
            rest -= reached
            frontier += reached
        return not rest

    def __contains__(self, gate: Gate) -> bool:
        if gate.kind in PERES_KINDS:
            known = self.peres and (self.negative_controls or gate.kind is not Kind.PERES_SPLIT)
        elif gate.kind is Kind.TOFFOLI:
            known = len(gate.controls) in self.toffoli
        else:
            known = gate.kind is Kind.FREDKIN and len(gate.controls) in self.fredkin
        if self.one_read_only_control and len(self.read_only.intersection(gate.controls)) > 1:
            return False
        return (
            known
            and (self.negative_controls or not gate.negative)
            and self.read_only.isdisjoint(gate.targets)
            and self.connects(gate.lines)
        )

    def gates(self) -> Iterator[Gate]:
        """Every gate, once."""
        lines = range(self.lines)
        families = ((Kind.TOFFOLI, 1, self.toffoli), (Kind.FREDKIN, 2, self.fredkin))
        controlled = (
            Gate(kind, targets, controls, negative)
            for kind, width, counts in families
            for count in sorted(counts)
            for targets in combinations(lines, width)
            for controls in combinations([line for line in lines if line not in targets], count)
            for negative in self._polarities(controls)
        )
        triples = permutations(lines, 3) if self.peres else ()
        peres = (gate for triple in triples for gate in self.peres_gates(*triple))
        return (gate for gate in chain(controlled, peres) if gate in self)

    def shapes(self) -> list[Gate]:
        """One gate for each kind, number of controls and number of negative controls."""
        families = ((Kind.TOFFOLI, 1, self.toffoli), (Kind.FREDKIN, 2, self.fredkin))
        found = [
            Gate(kind, tuple(range(count, count + width)), tuple(range(count)), tuple(range(low)))
            for kind, width, counts in families
            for count in sorted(counts)
            for low in range(count + 1 if self.negative_controls else 1)
        ]
        return found + (self.peres_gates(0, 1, 2) if self.peres else [])

    def _polarities(self, controls: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        for count in range(len(controls) + 1 if self.negative_controls else 1):
            yield from combinations(controls, count)

    def peres_gates(self, a: int, b: int, c: int) -> list[Gate]:
        if not self.negative_controls:
            return [Gate.peres(a, b, c), Gate.peres(a, b, c, kind=Kind.PERES_INVERSE)]
        kinds = (Kind.PERES, Kind.PERES_SPLIT)
        return [Gate.peres(a, b, c, low, k) for k in kinds for low in self._polarities((a, b))]
