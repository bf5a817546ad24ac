"""DC Tabular Application Profiles, out and in."""
