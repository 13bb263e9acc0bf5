"""The Engine interface, the built-in engines, their registry, and how they run together."""
