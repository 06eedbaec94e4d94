"""One module for each method, in a folder for each group: its declaration with its tables and charts."""
