"""Have another program check a refutation: cake_lpr, or any with drat-trim's command line.

Both exit with 0 when they reject a proof or give up, so only their verdict lines count.
"""

from __future__ import annotations

import re
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import NamedTemporaryFile

from revexact.base.errors import InputError, SolverError, UnsupportedError
from revexact.checking.lrat import Clause, numbers, read_dimacs
from revexact.runtime.tracker import LimitReached

_ACCEPTED = r"s VERIFIED( UNSAT)?\s*$"
_REJECTED = r"s NOT VERIFIED|c Checking failed|c empty clause not derived"
_LIMITS = {"timeout": r"[sc] TIMEOUT", "memory": r"[sc] MEMOUT|CakeML \w+ space exhausted"}


def refutes(checker: str, formula: Path, proof: Path) -> bool:
    """A checker that gives up raises LimitReached, which is neither yes nor no."""
    reads_lrat, is_lrat = "cake_lpr" in Path(checker).name, proof.suffix == ".lrat"
    if reads_lrat == is_lrat:
        return _verdict(checker, formula, proof)
    if reads_lrat:
        raise UnsupportedError(
            "cake_lpr reads LRAT, and this certificate has DRAT proofs",
            "Leave --checker out, or write the certificate again with the default --solver",
        )
    with (
        open(formula) as given,
        open(proof) as steps,
        NamedTemporaryFile("w", suffix=".drat") as drat,
    ):
        try:
            drat.writelines(_without_hints(read_dimacs(given), steps))
        except (ValueError, KeyError):
            return False
        drat.flush()
        return _verdict(checker, formula, Path(drat.name))


def _without_hints(formula: Iterable[Clause], lrat: Iterable[str]) -> Iterator[str]:
    """The same steps in DRAT."""
    texts = {number: " ".join(map(str, [*clause, 0])) for number, clause in enumerate(formula, 1)}
    for line in lrat:
        number, *words = line.split()
        if words[:1] == ["d"]:
            yield from (f"d {texts.pop(deleted)}\n" for deleted in numbers(words[1:]))
        else:
            texts[int(number)] = " ".join(words[: words.index("0") + 1])
            yield f"{texts[int(number)]}\n"


def _verdict(checker: str, formula: Path, proof: Path) -> bool:
    try:
        done = subprocess.run(
            [checker, formula, proof], capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise InputError(
            f"{checker} does not start: {error.strerror}", "Give the path of cake_lpr or drat-trim"
        ) from None
    if done.returncode < 0:
        raise SolverError(f"the checker {checker} died (signal {-done.returncode}).")
    said = f"{done.stdout}\n{done.stderr}"
    for limit, line in _LIMITS.items():
        if _has_line(said, line):
            raise LimitReached(limit)
    if _has_line(said, _REJECTED):
        return False
    if not _has_line(done.stdout, _ACCEPTED):
        raise LimitReached("checker")
    return True


def _has_line(text: str, start: str) -> bool:
    return bool(re.search(rf"^\s*(?:{start})", text, re.MULTILINE))
