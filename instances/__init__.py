"""File formats, the generator, benchmark suites and bundled examples."""
