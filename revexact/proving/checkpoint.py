"""Keep a proof's progress in a file, and take it up again.

The file only ever holds finished work: a checked solution, a proven bound, settled sizes and
refuted cases. Cases count only for a formula with the same fingerprint, so another encoding or
release solves them again instead of misreading them.
"""

from __future__ import annotations

import math
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from revexact.base.errors import CheckError, InputError, InputWarning, accessing
from revexact.core.checker import check
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.formats.own import checkpoint as layout
from revexact.formats.own.checkpoint import Cases, Saved
from revexact.formats.text import PathLike, check_writable, naming, write_text
from revexact.proving.cases import Tree
from revexact.runtime.tracker import Tracker

_SAVE_SECONDS = 0.25


class Checkpoint:
    """Making one reads and checks the file, if there is one, and changes nothing."""

    _tracker: Tracker[Any]

    def __init__(
        self, path: PathLike, problem: Problem | XagProblem, max_gates: int | None
    ) -> None:
        self._path, self._problem = path, problem
        self._named = layout.identity(problem, max_gates)
        check_writable(path)
        with naming(path):
            self._saved = self._read() if os.path.exists(path) else Saved()
        self._is_behind, self._has_saved, self._written = True, False, -math.inf

    def _read(self) -> Saved:
        problem = self._problem
        if not os.path.isfile(self._path) or os.path.getsize(self._path) > layout.MOST_BYTES:
            raise layout.damaged()
        with accessing(self._path, "read", "Check its permissions"), open(self._path, "rb") as file:
            content = file.read()
        try:
            saved = layout.read(content, problem, self._named)
            if saved.solution and self._checked_cost(saved.solution) < saved.lower_bound:
                raise layout.damaged()
        except CheckError:
            raise layout.damaged() from None
        return saved

    def _checked_cost(self, solution: Any) -> int:
        if isinstance(problem := self._problem, XagProblem):
            return problem.checked_cost(solution)
        check(solution, problem, lambda: None)
        return problem.cost.total(solution.gates, problem.lines)

    @contextmanager
    def following(self, tracker: Tracker[Any]) -> Iterator[None]:
        """Give the tracker the saved bounds, and save its own however the block ends."""
        self._tracker, saved = tracker, self._saved
        if saved.solution:
            with tracker.at_most(math.inf, grace=math.inf):  # or a short run would save a worse one
                tracker.offer(saved.solution, saved.found_by)
        tracker.prove(saved.lower_bound)
        self.keep_up()
        try:
            yield
        finally:
            self._written = -math.inf
            self.keep_up()

    def next_size(self, ladder: str) -> int:
        return self._saved.next_size.get(ladder, 0)

    def reach(self, ladder: str, size: int) -> None:
        """Note that all sizes below this one are settled."""
        self._saved.next_size[ladder], self._is_behind = size, True

    def recall(self, fingerprint: str, tree: Tree) -> int:
        """Mark the question's refuted cases, and return how many were solved for them."""
        done, refuted = self._saved.questions.get(fingerprint, Cases(0, []))
        with naming(self._path):
            try:
                for case in refuted:
                    tree.refute(case)
            except ValueError:
                raise layout.damaged() from None
        return done

    def note(self, fingerprint: str, tree: Tree, done: int) -> None:
        self._saved.questions[fingerprint] = Cases(done, sorted(tree.refuted))
        self._is_behind = True

    def keep_up(self) -> None:
        """Save what is new, unless the last save was a moment ago."""
        saved, tracker = self._saved, self._tracker
        # The bound first: it may rest on a circuit that another thread has only just offered.
        lower, best = tracker.lower_bound, tracker.best
        self._is_behind |= lower != saved.lower_bound or best is not saved.solution
        saved.lower_bound, saved.solution, saved.found_by = lower, best, tracker.found_by
        if self._is_behind and time.monotonic() - self._written >= _SAVE_SECONDS:
            self._save()

    def _save(self) -> None:
        try:
            write_text(self._path, layout.write(self._saved, self._problem, self._named))
            self._is_behind, self._has_saved = False, True
        except InputError as error:
            if not self._has_saved:
                raise
            # A full disk must not end the proof that the file is there to protect.
            warnings.warn(f"{error} The proof goes on.", InputWarning, stacklevel=1)
        self._written = time.monotonic()
