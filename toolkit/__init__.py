"""Vehicle routing with backhauls: a checked plan, a lower bound and the gap between them."""
