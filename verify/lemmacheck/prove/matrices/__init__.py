"""Claims about matrices. Start reading at `goals.py`."""
