"""From selected cash flows to the technical provisions of a whole company."""
