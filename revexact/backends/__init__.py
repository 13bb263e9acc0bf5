"""Backends: one module a solver family. Each imports its solver only when it runs."""
