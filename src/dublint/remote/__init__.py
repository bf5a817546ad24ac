"""Talking to other servers: the one HTTP client, and the OAI-PMH harvester that is built on it."""
