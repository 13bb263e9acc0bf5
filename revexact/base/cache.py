"""Where things are kept that only save time."""

from __future__ import annotations

import os
from pathlib import Path


def folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("REVEXACT_CACHE") or user_cache_path("revexact"))


def kernel_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or folder()) / "kernels"
