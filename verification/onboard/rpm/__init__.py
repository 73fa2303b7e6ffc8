"""`aisfuel rpm`: speed and fuel from the revolutions in a log."""
