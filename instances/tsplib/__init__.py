"""The text formats of benchmark instances: TSPLIB's descendants, and plain rows of numbers."""
