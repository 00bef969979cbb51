"""A job's result as one self-contained HTML file, as a Word document, and as an Excel workbook of its tables."""
