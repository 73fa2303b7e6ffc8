"""From screened records to intervals, gaps, stops, voyages and their sums."""
