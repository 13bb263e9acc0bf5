"""Constructive engines: fast, checked circuits with no claim of minimality."""
