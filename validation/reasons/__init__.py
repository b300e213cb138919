"""Proofs that an instance beyond the classic problem has no plan."""
