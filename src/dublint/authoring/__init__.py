"""Make guides, templates and configuration from a profile, and profiles from those and from records."""
