"""The server's work in progress: sheets, drafts, uploaded profiles, accounts and jobs."""
