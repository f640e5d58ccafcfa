"""Recurrences, potentials and the other things that proofs about sequences and their sums are made from."""
