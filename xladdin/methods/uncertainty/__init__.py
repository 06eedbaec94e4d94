"""The methods that give a range."""
