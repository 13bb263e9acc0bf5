"""TOML files as people save them: any encoding, any case of keys, and a title line."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from revexact.base.errors import InputError, excerpt
from revexact.formats.text import PathLike, naming, read_text, skip_titles

VERSION = 1
_TITLE = re.compile(r"\A(\s*)[^\s=#\[][^=\n]*(?=\n)")


@dataclass(frozen=True)
class Document:
    fields: dict[str, Any]  # with keys in lower case, and without the version
    text: str

    @contextmanager
    def located(self, key: str) -> Iterator[None]:
        """Put the line of this key on any InputError that names no file."""
        try:
            yield
        except InputError as error:
            found = re.search(rf"(?im)^[ \t\"']*{re.escape(key)}[ \t\"']*=", self.text)
            if found and error.file is None:
                error.line = self.text.count("\n", 0, found.start()) + 1
            raise


def read_toml(path: PathLike) -> Document:
    text = read_text(path).replace("\xa0", " ")
    with naming(path):
        # A first line of words is a title. One that ends in a number may be a setting without `=`.
        if (title := _TITLE.match(text)) and not re.fullmatch(r"\s*\w+[\s:]+[\d.]+\s*", title[0]):
            text = title[1] + text[title.end() :]
            skip_titles(title[0])
        try:
            document = Document(_lowered(tomllib.loads(text)), text)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            cause, _, place = str(error).partition(" (at ")
            line = re.match(r"line (\d+)", place)
            number = int(line[1]) if line else text.rstrip().count("\n") + 1 if place else None
            key = re.match(r"\s*([\w-]{1,40})", text.split("\n")[number - 1]) if number else None
            remedy = "Write each setting as `name = value`"
            where = f" at {key[1]}" if key else ""
            raise InputError(f"bad TOML{where}: {cause}", remedy, line=number) from None
        with document.located("version"):
            version = document.fields.pop("version", VERSION)
            if version not in (VERSION, str(VERSION), f"{VERSION}.0"):
                raise InputError(f"unknown version {excerpt(version)}", "Upgrade revexact")
    return document


def _lowered(value: Any) -> Any:
    if isinstance(value, list):
        return [_lowered(item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {key.lower(): _lowered(item) for key, item in value.items()}
    if len(lowered) < len(value):
        raise InputError("two keys differ only in case", "Keep one of them")
    return lowered
