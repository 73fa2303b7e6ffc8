"""A ship's own logs."""
