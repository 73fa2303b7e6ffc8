"""Fuel-speed curves learned from a log (Fam et al.)."""
