"""Each table, column and setting, defined once with its unit and meaning."""
