"""From a counterexample to one that a person can check."""
