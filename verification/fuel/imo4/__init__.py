"""The fuel model of the Fourth IMO GHG Study."""
