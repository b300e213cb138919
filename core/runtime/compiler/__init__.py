"""Numba's compiler, with the work left out that many small subroutines over large tuples cause."""
