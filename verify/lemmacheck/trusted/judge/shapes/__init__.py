"""Functions, operators and sets: their values, and which properties they really have."""
