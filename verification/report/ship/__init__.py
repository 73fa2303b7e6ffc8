"""A ship's report."""
