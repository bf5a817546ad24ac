"""The web pages and the JSON API. They talk to people, and hold no rules."""
