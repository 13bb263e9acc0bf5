"""The one place where bytes become lines of text, and where text reaches the disk."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from revexact.base import limits
from revexact.base.atomic import replacing
from revexact.base.errors import InputError, InputWarning, TooLargeError, excerpt
from revexact.base.labels import one_line
from revexact.core.circuit import distinct

PathLike = str | os.PathLike[str]
WeightSource = PathLike | Mapping[str, float]  # a cost's name, a file, or weights by gate

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_file_name = ContextVar("file_name", default="")
_C_COMMENT = re.compile(r"#[^\n]*|//[^\n]*|/\*.*?(?:(\*/)|\Z)", re.DOTALL)
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"(?=[\s,#]|$)|[^#])*+')


def read_text(path: PathLike) -> str:
    """The text of a file, or of standard input for `-`, in whichever encoding it was saved."""
    data = read_bytes(path)
    with naming(path):
        return decode(data)


def read_bytes(path: PathLike) -> bytes:
    with naming(path):
        try:
            if os.fspath(path) == "-":
                data = sys.stdin.buffer.read(limits.FILE_BYTES.most + 1)
            else:
                with open(path, "rb") as file:
                    limits.FILE_BYTES.check(os.fstat(file.fileno()).st_size)
                    data = file.read(limits.FILE_BYTES.most + 1)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", "Check the path") from None
        limits.FILE_BYTES.check(len(data))
        return data


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and (head := data[:4096]).count(0) * 4 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"this is not valid {encoding}", "Save it again as UTF-8") from None
        # Syntax is ASCII in every legacy code page, so the choice can only affect labels.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file", "Export it as plain text")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


class Lines:
    """A file's lines without comments and blanks. Errors raised under `located` name the line."""

    def __init__(self, text: str) -> None:
        self.number: int | None = None
        self._lines = self._stripped(text)

    def __iter__(self) -> Iterator[str]:
        return self._lines

    def _stripped(self, text: str) -> Iterator[str]:
        for self.number, line in enumerate(io.StringIO(text), 1):
            if "#" in line:
                line = line[: _code_length(line)]
            # A spreadsheet saves an empty row as a run of separators.
            if line.strip().strip(",;"):
                yield line.strip()

    @contextmanager
    def located(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.line = error.line or self.number
            raise


def _code_length(line: str) -> int:
    quoted = _BEFORE_COMMENT.match(line) if '"' in line else None
    return quoted.end() if quoted else line.index("#")


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name on any warning, and on any InputError that has none."""
    token = _file_name.set("<stdin>" if os.fspath(path) == "-" else os.fspath(path))
    try:
        yield
    except InputError as error:
        error.file = error.file or _file_name.get()
        raise
    finally:
        _file_name.reset(token)


def warn(message: str) -> None:
    name = _file_name.get()
    warnings.warn(f"{name}: {message}" if name else message, InputWarning, stacklevel=2)


def warn_of_reading(taken: str, other: str, for_other: str, for_taken: str) -> None:
    """Name a second reading, and the `--format` that chooses each."""
    warn(
        f"reading this as {taken}. It could also be {other}: for that, use "
        f"--format {for_other}. --format {for_taken} keeps this reading."
    )


def without_c_comments(text: str) -> str:
    """Every line keeps its number."""

    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and not match[1]:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError("a comment is never closed", "Add */", line=line)
        return match[0] if match[0][0] == "#" else "\n" * match[0].count("\n") + " "

    return _C_COMMENT.sub(blank, text) if "/" in text else text


def refuse_too_many(pattern: str, text: str, limit: limits.Limit) -> None:
    """Count a pattern's matches before any is parsed. Each takes two characters or more."""
    if len(text) > 2 * limit.most:
        matches = islice(re.finditer(pattern, text, re.MULTILINE | re.IGNORECASE), limit.most, None)
        if next(matches, None):
            raise TooLargeError(
                f"the file is past the limit of {limit.most:,} {limit.of}", limit.remedy
            )


def split_keyword(line: str) -> tuple[str, str]:
    """A line's first word in lower case, and the rest."""
    keyword, *rest = line.split(maxsplit=1)
    return keyword.lower(), "".join(rest)


def whole_number(word: str, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 16):
        raise InputError(f"{what} needs a whole number, not {excerpt(word)}", "Correct the number")
    return int(word)


def numbers(words: Sequence[str]) -> list[int]:
    """Decimal numbers, or all of them hex if one has a letter but no 0x."""
    if long := next((word for word in words if len(word) > 15), None):
        raise InputError(f"{excerpt(long)} is too large for an entry", "Separate the entries")
    is_hex = any(not word.isdigit() and not word.lower().startswith("0x") for word in words)
    return [int(word, 16 if is_hex or not word.isdigit() else 10) for word in words]


def quoted_words(text: str) -> list[str]:
    """Words apart by white space, where "a b" is one word."""
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"(?=\s|$)|(\S+)', text)]


def bare_words(labels: Iterable[str]) -> tuple[str, ...]:
    """Labels that stay single, different words in a format that has no quoting."""
    return distinct(re.sub(r'[\s#",]', "_", one_line(label)) or "_" for label in labels)


def check_writable(path: PathLike) -> None:
    """Refuse an output path now, rather than after a long run."""
    target = Path(os.path.realpath(path))
    with naming(path):
        if os.path.isdir(target):
            raise InputError("this is a folder", "Name a file to write")
        if not os.path.isdir(target.parent):
            raise InputError("its folder does not exist", "Create the folder first")
        if not os.access(target.parent, os.W_OK | os.X_OK):
            raise InputError("its folder is not writable", "Choose another folder")


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace", newline="\n")
