"""Searches that each suit one kind of cost or limit, and what they share."""
