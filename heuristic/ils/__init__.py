"""The fast iterated local search."""
