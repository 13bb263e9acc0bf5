"""Searches over four-line permutations, each of which fits one 64-bit word."""
