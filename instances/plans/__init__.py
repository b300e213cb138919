"""Plans as solution files, tours and route sheets."""
