"""Checks of a report against AIS, itself and other reports."""
