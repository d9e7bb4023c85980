"""Optimal vertices: crossover, simplex steps and sensitivity analysis."""
