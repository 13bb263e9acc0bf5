"""Exact ESOPs beyond the tables."""
