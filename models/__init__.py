"""Formulations, cuts and lower bounds."""
