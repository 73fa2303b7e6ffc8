"""Screening, intervals, gaps and voyages."""
