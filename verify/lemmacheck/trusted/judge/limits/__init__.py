"""Integrals and series, enclosed. Start at `forms.py`."""
