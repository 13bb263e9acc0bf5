"""A circuit offers conversions as methods, though they are the job of `formats`, a layer above it.

So the package's root, which stands above both, says here which module does each.
"""

from importlib import import_module
from typing import Any

HOMES: dict[str, str] = {}


def converter(name: str) -> Any:
    return import_module(HOMES[name])
