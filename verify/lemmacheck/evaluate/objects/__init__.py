"""Batches of vectors, matrices, functions, operators, sets and paths, made from plain numbers by a recipe."""
