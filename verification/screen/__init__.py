"""Whose each AIS record is, and whether it can be believed."""
