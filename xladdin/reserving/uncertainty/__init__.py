"""How far off a reserve may be: Mack, the bootstrap, the one-year view and the back-test."""
