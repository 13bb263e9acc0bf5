"""Which revexact this is."""

from functools import cache

__version__ = "0.3.0"


@cache
def source_digest() -> str:
    """Tells apart two checkouts that have the same version."""
    import hashlib
    from pathlib import Path

    files = sorted(Path(__file__).parents[1].rglob("[!.]*.py"))
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()[:12]
