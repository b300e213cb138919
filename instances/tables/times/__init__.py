"""Windows, shifts and lengths of time, from the cells of tables."""
