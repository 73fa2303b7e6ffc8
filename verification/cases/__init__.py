"""What people did about a ship-year. Records are only ever added."""
