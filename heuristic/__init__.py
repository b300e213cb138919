"""The two iterated local searches."""
