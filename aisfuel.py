"""The promised import: a few functions for notebooks."""
