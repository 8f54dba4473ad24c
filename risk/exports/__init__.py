"""A snapshot as a workbook, a CSV file or a PDF report."""
