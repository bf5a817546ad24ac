"""Inferring a profile from records."""
