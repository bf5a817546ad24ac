"""Items that are being described in the entry form."""
