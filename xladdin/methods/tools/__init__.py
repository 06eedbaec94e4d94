"""Commands that are declared like a method, so that every door can offer them."""
