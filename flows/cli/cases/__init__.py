"""Commands for the verifier's work on a ship-year."""
