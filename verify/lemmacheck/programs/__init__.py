"""A claim at fixed parameters as a semidefinite program, in inner products and function values. Nothing is trusted."""
