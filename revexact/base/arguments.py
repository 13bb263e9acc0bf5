"""Python arguments as exactly the type that they stand for, or one clear message."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

from revexact.base.errors import InputError, excerpt


def _refusal(name: str, value: object, remedy: str) -> InputError:
    is_huge = isinstance(value, int) and value.bit_length() > 128
    shown = "that large" if is_huge else value if isinstance(value, Real) else excerpt(value)
    return InputError(f"{name} cannot be {shown}", remedy)


def whole(name: str, value: Any, least: int | None = None, most: int | None = None) -> int:
    try:
        is_round = isinstance(value, float) and value.is_integer()
        number = int(value) if is_round else operator.index(value)
    except TypeError:
        raise _refusal(name, value, "Give a whole number") from None
    if (least is not None and number < least) or (most is not None and number > most):
        span = f"{least} or more" if most is None else f"{least} to {most:,}"
        raise _refusal(name, number, f"Give {span}")
    return number


def flag(name: str, value: Any) -> bool:
    """The text "false" is true in Python, so only a truth value will do."""
    if getattr(value, "ndim", 0) or value not in (None, True, False):
        raise _refusal(name, value, "Give True or False")
    return bool(value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise _refusal(name, value, "Give a name")
    return value


def seconds(name: str, value: Any, remedy: str = "Give a number of seconds") -> float | None:
    if value is not None and (not isinstance(value, Real) or math.isnan(value) or value < 0):
        raise _refusal(name, value, remedy)
    return None if value is None else value if isinstance(value, int) else float(value)


def listed(name: str, items: Any) -> tuple[Any, ...]:
    """Items in their order. A set has none, and a dict would give only its keys."""
    if isinstance(items, Set | Mapping) or not isinstance(items, Iterable):
        raise _refusal(name, items, "Give a list or a tuple")
    return tuple(items)


def settle(instance: object, **fields: object) -> None:
    """Store the normal form of a frozen dataclass's fields, while it is being made."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
