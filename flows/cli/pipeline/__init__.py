"""Commands that prepare and run the verification."""
