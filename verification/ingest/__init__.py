"""Files as they arrive, turned into clean tables."""
