"""The search for every other instance, over summaries of stretches of routes."""
