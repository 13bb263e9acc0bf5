"""The errors that revexact raises on purpose."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager


class RevexactError(Exception):
    """The base of every error that the command line shows as a plain message."""

    exit_code = 1


class InputError(RevexactError, ValueError):
    """Bad input or usage: where it is, what is wrong and what to do about it."""

    exit_code = 2

    def __init__(
        self, cause: str, remedy: str = "", file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy, self.file, self.line = cause, remedy, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        text = f"{self.cause}. {self.remedy}." if self.remedy else f"{self.cause}."
        return f"{place}: {text}" if place else text


class UnsupportedError(InputError):
    """The problem is valid, but this engine cannot take it."""


class TooLargeError(UnsupportedError):
    """The input is past one of the stated limits."""


class CheckError(RevexactError):
    """An engine's answer failed an independent check."""


class SolverError(RevexactError):
    """A solver crashed, was killed or gave no usable answer."""


class InputWarning(UserWarning):
    """A file was read, but it may not mean what its author intended."""


@contextmanager
def accessing(
    path: str | os.PathLike[str], verb: str, remedy: str = "Check the path"
) -> Iterator[None]:
    """Turn the system's refusal to read, open or write a file into one message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {verb} it: {error.strerror}", remedy, os.fspath(path)) from None


def excerpt(text: object, width: int = 40) -> str:
    """Quote a piece of input so that it fits in a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[:width] + "...")


def note(message: str) -> None:
    """Tell the user something while a run goes on: on standard error, unless logging is set up."""
    import logging

    logging.getLogger("revexact").warning("note: %s", message)
