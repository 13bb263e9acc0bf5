"""Users' labels, made safe to show."""

from __future__ import annotations


def one_line(text: str) -> str:
    """Text that cannot end a comment, start a new line or steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
