"""Work on a store that has runs: repeat one, check and repair the files, remove the old."""
