"""A catalog as an OAI-PMH repository, and as an aggregator."""
