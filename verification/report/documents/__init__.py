"""Letters and Statements of Compliance."""
