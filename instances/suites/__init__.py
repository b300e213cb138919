"""The public benchmark suites and their reference costs."""
