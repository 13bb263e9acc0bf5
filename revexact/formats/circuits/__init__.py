"""Formats that hold a circuit."""
