"""Commands that query and look after the store."""
