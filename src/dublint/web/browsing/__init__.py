"""The catalog's pages: search, browse lists and items for everyone, and withdrawal and export for staff."""
