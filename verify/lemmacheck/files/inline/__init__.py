"""An inequality on the command line, where nothing is declared. Start at `draft.py`."""
