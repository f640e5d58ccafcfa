"""Drawing inputs that satisfy the hypotheses."""
