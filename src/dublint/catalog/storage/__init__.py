"""The catalog's database and files."""
