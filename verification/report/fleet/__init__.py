"""The fleet page and workbook."""
