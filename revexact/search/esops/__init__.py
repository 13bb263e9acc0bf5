"""Exact ESOPs without a solver."""
