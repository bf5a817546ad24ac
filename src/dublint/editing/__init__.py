"""The one way to change records: an `Operation` yields a `ChangeSet`, which a `Target` applies and can undo."""
