"""Searches over whole sets of permutations, held as decision diagrams."""
