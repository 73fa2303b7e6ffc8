"""Calibration of the physics estimate on comparable ships."""
