"""Records the hints of a proof while the bounds are found, and makes a document of them."""
