"""Errors, limits, argument checks and atomic files. Imports no other layer."""
