"""Ways to look for a violation, one in each file."""
