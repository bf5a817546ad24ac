"""Telling which different spellings stand for one thing, and which of them to prefer."""
