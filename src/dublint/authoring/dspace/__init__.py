"""DSpace's configuration, out and in."""
