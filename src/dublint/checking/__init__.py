"""Check, repair, crosswalk and assess a stream of records."""
