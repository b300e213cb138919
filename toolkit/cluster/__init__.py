"""Work on a Dask cluster. Instances and results travel as messages, never as files."""
