"""Batch runs over methods, instances and seeds."""
