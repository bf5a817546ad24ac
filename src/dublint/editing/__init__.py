"""Applying fixes: to one value (`applying`), one record (`repairer`) or a whole source (`run`), and `undoing` them."""
