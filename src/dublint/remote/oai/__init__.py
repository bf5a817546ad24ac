"""OAI-PMH 2.0: harvesting other repositories, and serving a catalog."""
