"""Structural Verilog: one module of `assign` statements and gate primitives."""

from revexact.formats.functions.verilog.module import read, write

__all__ = ["read", "write"]
