"""Simple and qualified Dublin Core XML."""
