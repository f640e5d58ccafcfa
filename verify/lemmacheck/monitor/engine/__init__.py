"""Expressions at every step of a stream at once, each number with an allowance for rounding."""
