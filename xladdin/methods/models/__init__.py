"""The models of the Claims Reserving Manual."""
