"""A server's workspace: its staff accounts, uploaded profiles, downloads and jobs."""

from dublint.workspace.accounts import Accounts, TooManyAttempts, new_token
from dublint.workspace.downloads import Download, download_name
from dublint.workspace.jobs import Job, Jobs, Progress
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.workspace import Workspace

__all__ = [
    "Accounts", "Download", "Job", "Jobs", "ProfileStore", "Progress", "TooManyAttempts", "Workspace", "download_name",
    "new_token",
]  # fmt: skip
