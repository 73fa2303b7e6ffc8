"""Resistance in calm water, wind and waves."""
