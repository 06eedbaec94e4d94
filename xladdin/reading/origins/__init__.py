"""What goes with a triangle: further measures and values by origin, aligned by their labels."""
