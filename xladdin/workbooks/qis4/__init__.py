"""The QIS4 workbook."""
