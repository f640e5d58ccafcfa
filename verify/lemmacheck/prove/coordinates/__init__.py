"""Claims about coordinates and p-norms. Start reading at `goals.py`."""
