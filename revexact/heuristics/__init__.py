"""Anytime searches for good solutions. They prove nothing."""
