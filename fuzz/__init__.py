"""Harnesses that feed any bytes to each of Dublint's parsers. `python -m fuzz` runs them under atheris."""
