"""Whether a proof is one. Start at `rules.py`; docs/rules.md states the same in words."""
