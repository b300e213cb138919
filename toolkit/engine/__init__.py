"""One solve on this machine: its method, its supervision and its certification."""
