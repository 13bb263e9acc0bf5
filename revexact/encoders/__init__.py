"""Encoders: a problem in, a model and its decoder out. `encodings/` documents each."""
