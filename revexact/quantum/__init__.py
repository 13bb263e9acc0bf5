"""Mapping to NCV and NCV-|v1> gates, and gate reduction."""
