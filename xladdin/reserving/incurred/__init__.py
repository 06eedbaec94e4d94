"""Methods that set paid claims beside incurred claims or claim counts."""
