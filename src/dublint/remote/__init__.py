"""Other computers."""
