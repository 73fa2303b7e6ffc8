"""Pages, PDF, workbook and exports."""
