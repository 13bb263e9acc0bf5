"""OpenQASM 2 and 3. Line i is qubit i, counted over the registers in their order."""

from revexact.formats.qasm.reader import read
from revexact.formats.qasm.writer import write

__all__ = ["read", "write"]
