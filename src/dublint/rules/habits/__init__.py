"""Rules that hold each record to what the rest of its collection does."""
