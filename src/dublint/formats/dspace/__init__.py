"""DSpace's formats."""
