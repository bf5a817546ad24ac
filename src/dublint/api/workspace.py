"""A server's workspace, and its staff accounts."""

from dublint.workspace.accounts import Accounts, TooManyAttempts, new_token
from dublint.workspace.workspace import Workspace

__all__ = ["Accounts", "TooManyAttempts", "Workspace", "new_token"]
