"""What single cells say: numbers, dates and labels."""
