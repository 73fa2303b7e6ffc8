"""Stops, port calls, the voyages between them, and the cargo that the draught stands for."""
