"""Formats that hold a Boolean function."""
