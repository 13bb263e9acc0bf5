"""Errors, limits, argument checks, atomic files and the cache folder. Imports no other layer."""
