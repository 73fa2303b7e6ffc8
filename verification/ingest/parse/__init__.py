"""Numbers, times, headers and names as people and programs write them."""
