"""From executed notebooks and result tables to the book, the PDF and the workbook."""
