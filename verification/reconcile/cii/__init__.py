"""CO2 and the carbon intensity indicator (CII)."""
