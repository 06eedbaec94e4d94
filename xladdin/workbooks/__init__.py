"""One folder for each kind of workbook: its cell map, reader, template and run."""
