"""The Claims Reserve Calculator."""
