"""The methods that check an estimate."""
