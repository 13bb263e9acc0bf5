"""Exact search for the networks with the fewest ANDs."""
