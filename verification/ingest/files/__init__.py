"""Opening files: archives, text, sheets and JSON."""
