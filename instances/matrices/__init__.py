"""Road distances, from tables and from routers."""
