"""Land, ports, sea paths and weather."""
