"""The search for the classic problem, whose routes are two halves that only loads limit."""
