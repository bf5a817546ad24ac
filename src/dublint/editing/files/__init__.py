"""Files as the target of changes."""
