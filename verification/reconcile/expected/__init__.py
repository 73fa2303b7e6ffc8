"""The fuel that a ship should have reported, and its range."""
