"""A sparse LU factorisation of a simplex basis, with column updates."""
