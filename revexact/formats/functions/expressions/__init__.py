"""Boolean expressions, and what they mean in each language."""
