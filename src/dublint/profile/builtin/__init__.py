"""The built-in profiles, which are the YAML files in this folder."""
