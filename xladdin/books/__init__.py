"""The workbook engine: live, saved and draft books behind one interface, and their look. It knows no layout."""
