"""The stages joined into a run."""
