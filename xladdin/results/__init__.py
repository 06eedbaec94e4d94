"""What every method returns, and its text form."""
