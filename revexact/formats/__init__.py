"""Text in, core objects out, and back. `registry` lists the formats."""
