"""What else permutation decision diagrams are good for."""
