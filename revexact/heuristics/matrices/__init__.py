"""Beam searches on matrices over GF(2)."""
