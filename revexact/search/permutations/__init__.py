"""Searches over permutations of up to eight lines, in plain Python, for any spec and library."""
