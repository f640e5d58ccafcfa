"""Inequalities between elementary functions of a few numbers, by derivatives and interval arithmetic."""
