"""How documents look: HTML, PDF, workbooks, charts and maps."""
