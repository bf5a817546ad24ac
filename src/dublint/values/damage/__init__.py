"""Text that was damaged, or that stands in for a value."""
