"""Streaming, repairing and patching XML, whatever it is about."""
