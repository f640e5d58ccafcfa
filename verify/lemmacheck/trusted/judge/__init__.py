"""What an exact input shows. Start at `judge.py`."""
