"""Lower bounds: invariants, and ladders of questions for a solver."""
