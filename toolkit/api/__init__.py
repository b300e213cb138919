"""The public functions that solve, compare and write."""
