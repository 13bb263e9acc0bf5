"""Searches over classes of functions under a symmetry, with tables that are kept on disk."""
