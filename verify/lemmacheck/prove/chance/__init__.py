"""Expectation and probability."""
