"""A profile as SHACL shapes."""
