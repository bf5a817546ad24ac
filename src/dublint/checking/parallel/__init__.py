"""Sharing batches of records among processes or machines."""
