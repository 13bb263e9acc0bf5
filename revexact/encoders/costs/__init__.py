"""Encodings for costs that the number of gates does not bound: depth, and free gates."""
