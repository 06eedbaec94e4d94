"""Tables with a row for each claim or booking."""
