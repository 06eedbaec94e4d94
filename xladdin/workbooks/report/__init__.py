"""Any method's result as a workbook."""
