"""Inequalities that are linear in inner products and function values, proved for every dimension."""

IMPLIED = "with what is known of vectors"
"""In `Goal.after`: the goal has been left to the methods for numbers."""
