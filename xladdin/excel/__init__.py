"""What Excel calls."""
