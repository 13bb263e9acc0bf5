"""The one place where bytes become lines of text, and where text reaches the disk."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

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
_CELL_ERROR = r"#(?:N/A|[A-Z/0]{3,6}[!?])(?![ \t]+[^\W\d])"  # a spreadsheet's, and no comment
_BEFORE_COMMENT = re.compile(rf'(?:"[^"]*"(?=[\s,;#]|$)|{_CELL_ERROR}|[^#])*+')
_LIKE_NUMBER = re.compile(
    rf"[-+]?\d[\d.]*|0x\w+|[01-]+\w?[01-]+|nan|[-+]?inf(inity)?|n/a|{_CELL_ERROR}", re.IGNORECASE
)
_LIKE_ROW_OR_GATE = re.compile(
    r"(?!x\d\b)[-x~|\s]*+[01][-012x~|\s]*|(?:[tf]\d+|tof)(?:[ \t,]+-?\w{1,3}'?)+"
)
_MARKUP = re.compile(r'^(?:```\w*|"?sep=.[",;\t]*)[^\S\n]*$', re.MULTILINE)
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_Found = TypeVar("_Found")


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
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    # A code fence comes from a web page, and the line that names the separator from Excel.
    return _MARKUP.sub("", text) if "```" in text or "sep=" in text[:9] else text


class Lines:
    """A file's lines without comments and blanks. Errors raised under `located` name the line."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.number: int | None = None
        self._lines = self._stripped(text)
        self._titles: list[tuple[int | None, str]] = []

    def __iter__(self) -> Iterator[str]:
        return self._lines

    def _stripped(self, text: str) -> Iterator[str]:
        for self.number, line in enumerate(io.StringIO(text), 1):
            if "#" in line and (code := _BEFORE_COMMENT.match(line)):
                line = code[0]
            # A spreadsheet saves an empty row as a run of separators.
            if (line := line.strip()).strip(",;"):
                yield line

    def keywords(self) -> Iterator[tuple[str, str]]:
        """Each line's first word in lower case, and the rest, from the first keyword on."""
        is_started = False
        for line in self:
            keyword, rest = split_keyword(line)
            if is_started := is_started or keyword.startswith(".") or keyword == "begin":
                yield keyword, rest
            else:
                self.skip_title(line)

    def skip_title(self, line: str, is_data: bool = False) -> None:
        """Pass over a line above the data, unless it looks like data itself."""
        if is_data or _LIKE_ROW_OR_GATE.fullmatch(line):
            raise InputError(
                f"{excerpt(line)} looks like data, but does not fit here",
                "Correct it or move it, or start it with # if it is a title",
            )
        self._titles.append((self.number, line))

    def skip_rest(self, end: str, but: tuple[str, ...] = (".e", ".end")) -> None:
        """Pass over what follows the format's last keyword."""
        if line := next((line for line in self if line.lower() not in but), None):
            warn(f"skipped all that follows {end}, from line {self.number} on: {excerpt(line)}.")

    @contextmanager
    def located(self) -> Iterator[None]:
        """If the block ends well, a warning names the titles that it skipped."""
        try:
            yield
        except InputError as error:
            error.line = error.line or self.number
            raise
        if titles := [f"line {number}, {excerpt(line)}" for number, line in self._titles[:3]]:
            more = f"; and {len(self._titles) - 3} more" if len(self._titles) > 3 else ""
            self._titles = []
            warn(f"skipped as a title: {'; '.join(titles)}{more}. A # before a title says so.")


def skip_titles(text: str) -> None:
    """Pass over all of this text, which stands above a format's first keyword."""
    lines = Lines(text)
    with lines.located():
        for line in lines:
            lines.skip_title(line)


def is_title(line: str) -> bool:
    """Whether a line above rows of numbers is words, and not such a row with a fault in it."""
    words = re.findall(r"""[^\s,;|&"'()\[\]{}]+""", line)
    others = [word for word in words if not _LIKE_NUMBER.fullmatch(word)]
    is_wordy = any(re.search(r"[^\W\d]{3}", word) for word in others)
    is_caption = len(words) <= 3 and bool(others) and others[0] == words[0] and len(words[0]) > 3
    is_caption &= not re.search(r"\d[,;\t]\d", line)  # as in `Table 3`, but not `about 0,3`
    return 2 * len(others) + is_wordy > len(words) or (is_wordy and is_caption)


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
    if (held := _held.get()) is not None:
        held.append(message)
    else:
        name = _file_name.get()
        warnings.warn(f"{name}: {message}" if name else message, InputWarning, stacklevel=2)


@contextmanager
def quietly() -> Iterator[list[str]]:
    """Hold warnings back in a list, while it is not yet known which reading is the right one."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def read_as(what: str) -> Iterator[None]:
    """Say in any error which format was guessed."""
    try:
        yield
    except TooLargeError:
        raise
    except InputError as error:
        error.cause = f"read as {what}, {error.cause}"
        error.remedy += ". If it is something else, name its --format"
        raise


def attempt(
    read: Callable[[Any], _Found], source: object, kept: list[str] | None = None
) -> _Found | None:
    """What a reader makes of the source, or None at a fault. Only `kept` gets its warnings."""
    try:
        with quietly() as held:
            found = read(source)
    except TooLargeError:
        raise
    except InputError:
        return None
    if kept is not None:
        kept += held
    return found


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
