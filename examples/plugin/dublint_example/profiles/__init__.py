"""Each YAML file in this folder is a profile, under the name of the file."""
