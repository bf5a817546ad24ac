"""Indexing, searching and browsing."""
