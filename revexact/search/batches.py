"""Work comes in batches, which fit the processor's cache and end between looks at the clock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Items = TypeVar("Items", list[bytes], "NDArray[Any]")
BATCH = 1 << 16


def batches(items: Items, size: int = BATCH) -> Iterator[Items]:
    return (items[start : start + size] for start in range(0, len(items), size))


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """In rising order. `numpy.unique` takes several times as long."""
    import numpy as np

    ordered = np.sort(values, axis=None)
    return np.delete(ordered, np.flatnonzero(ordered[1:] == ordered[:-1]))
