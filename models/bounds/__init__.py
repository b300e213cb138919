"""Lower bounds that need no branching."""
