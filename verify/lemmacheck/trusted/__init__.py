"""All that a counterexample rests on, beyond the parser and the settings."""
