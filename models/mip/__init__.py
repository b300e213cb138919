"""Solving the formulations with a MIP solver."""
