"""Checks of plans, instances and results."""
