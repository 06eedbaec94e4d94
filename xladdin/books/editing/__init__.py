"""What editing a saved workbook takes beyond writing its cells."""
