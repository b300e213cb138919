"""The ways in which the search builds and changes a plan."""
