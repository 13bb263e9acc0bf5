"""Anytime beam search. docs/beam.md has the method; `portfolio` is the way in."""
