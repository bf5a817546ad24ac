"""Uploaded files and the work on them."""
