"""Evidence from a ship's own logs."""
