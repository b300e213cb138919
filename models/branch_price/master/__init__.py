"""The master problem: its rows, its columns and their prices."""
