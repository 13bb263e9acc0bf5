"""Checks of finished work: equivalence, certificates and cross-checks."""
