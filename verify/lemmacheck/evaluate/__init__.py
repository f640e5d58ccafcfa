"""Quick values of a tree, in float64 batches and in mpmath. Nothing here is trusted."""
