"""The ways in which records enter a catalog."""
