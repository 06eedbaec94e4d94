"""The models of the Claims Reserving Manual, volume 2."""
