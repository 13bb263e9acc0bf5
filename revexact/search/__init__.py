"""Search engines: exact, and independent of the encoders and solvers."""
