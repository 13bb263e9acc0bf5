"""Beam searches on truth tables."""
