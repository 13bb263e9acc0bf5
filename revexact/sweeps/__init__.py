"""Sweeps of instances by backends, their results file, and reports on it."""
