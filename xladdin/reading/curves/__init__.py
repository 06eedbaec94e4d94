"""Interest curves."""
