"""Any method's result as a workbook, which carries its input and can be run again."""
