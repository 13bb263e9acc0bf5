"""OpenQASM 2 and 3. Line i is qubit i, counted over the registers in their order."""

from revexact.formats.circuits.qasm.reader import read
from revexact.formats.circuits.qasm.writer import write

__all__ = ["read", "write"]
