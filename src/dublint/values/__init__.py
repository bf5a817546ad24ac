"""Pure functions that understand dates, names, languages, identifiers, places and text."""
