"""Long work in the server, with its progress."""

from dublint.workspace.jobs import Job, Jobs, Progress

__all__ = ["Job", "Jobs", "Progress"]
