"""Locking and replacing a file, for each operating system."""
