"""Bounds on a method for all horizons, by a potential whose coefficients a semidefinite program finds.

The potential is a quadratic form in the state of the method, plus gaps in function values. Its coefficients are
polynomials in the index and the constants. The program only guesses them; an induction then proves the bound.
"""
