"""Finders for functions with constants, garbage or don't cares, on the states they reach."""
