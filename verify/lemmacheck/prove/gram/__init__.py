"""Inequalities that are linear in inner products and function values, proved for every dimension."""
