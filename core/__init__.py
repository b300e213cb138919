"""What every other folder shares: the problem, plans, results, the clock and errors."""
