"""Kinds of function, operator and set that have their properties by construction, one kind to a file."""
