"""Options, tables and notes that several methods have in common."""
