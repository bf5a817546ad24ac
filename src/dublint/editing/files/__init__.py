"""Files and folders as targets: drafts that are read back, DSpace batch edits, the change log and undo."""
