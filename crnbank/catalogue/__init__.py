"""The SQLite catalogue, its queries, and the cache."""
