"""What solvers run in: the clock, the run that they post to, threads and compiled kernels."""
