"""Circuits from networks and tables, on whatever lines there are beside inputs and outputs."""
