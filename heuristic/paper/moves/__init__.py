"""The paper's neighbourhoods and perturbations. A neighbourhood leaves its best move in `best`."""
