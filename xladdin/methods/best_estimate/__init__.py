"""The methods that give a best estimate."""
