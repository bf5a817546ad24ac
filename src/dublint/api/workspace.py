"""A server's workspace, and its staff accounts."""

from dublint.workspace.accounts import Accounts, TooManyAttempts, new_token
from dublint.workspace.downloads import Download, download_name
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.workspace import Workspace

__all__ = ["Accounts", "Download", "ProfileStore", "TooManyAttempts", "Workspace", "download_name", "new_token"]
