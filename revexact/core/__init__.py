"""Specs, gates, circuits, costs, results and the checker. Imports no other layer."""
