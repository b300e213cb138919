"""The mathematical models, in Pyomo."""
