"""A catalog with the work in progress that is kept beside it."""

from collections.abc import Callable
from pathlib import Path
from threading import RLock
from typing import Any, Self, TypeVar

from dublint.catalog import Catalog
from dublint.workspace.accounts import Accounts

T = TypeVar("T")


class Workspace:
    """What one server keeps: the catalog, and in `folder` the accounts and all that is not yet part of the catalog."""

    def __init__(self, catalog_folder: Path) -> None:
        self.catalog = Catalog(catalog_folder)
        self.folder = catalog_folder / "workspace"
        self.accounts = Accounts(self.folder)
        self._parts: dict[object, Any] = {}
        self._lock = RLock()

    def part(self, make: Callable[[Self], T]) -> T:
        """The one instance of a store or service, which is made on first use and closed with the workspace."""
        with self._lock:
            if make not in self._parts:
                self._parts[make] = make(self)
            part: T = self._parts[make]
            return part

    def close(self) -> None:
        """Stop the work that is running, and close every database."""
        for part in (*self._parts.values(), self.accounts, self.catalog):
            if hasattr(part, "close"):
                part.close()
