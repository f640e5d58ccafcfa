"""Inputs from semidefinite programs: a worst case is posed, rounded in few dimensions, and written out."""
