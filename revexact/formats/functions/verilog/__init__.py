"""Verilog: one module of `assign` statements and gate primitives, and the rest through Yosys."""

from revexact.formats.functions.verilog.module import read, write

__all__ = ["read", "write"]
