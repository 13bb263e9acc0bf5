"""Searches for costs and limits that plain shortest paths serve badly."""
