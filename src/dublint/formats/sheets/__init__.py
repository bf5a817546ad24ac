"""Plain sheets."""
