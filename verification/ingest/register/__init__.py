"""The ship register."""
