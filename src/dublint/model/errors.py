"""The one error that users are meant to see."""

from pathlib import PurePath
from typing import Self

from dublint.model.message import Message


class DublintError(Exception):
    """Dublint could not do what was asked. Its message names the file, the place and the cause.

    These are attributes too: `file` and `line`, which may be None, `unit` ("line" or "row") and `cause`.
    """

    file: str | None = None
    line: int | None = None
    unit = "line"
    _cause: str | None = None

    @classmethod
    def at(cls, file: object, cause: str, line: int | None = None, unit: str = "line") -> Self:
        """An error in a file, a folder or an address, at a line or row if that is known."""
        place = "" if line is None else f", {unit} {line}"
        error = cls(Message(file if isinstance(file, PurePath) else str(file), f"{place}: ", cause))
        error.file, error.line, error.unit, error._cause = str(file), line, unit, cause
        return error

    @property
    def message(self) -> str:
        """The same text as `str(error)`, with the parts that it has as a `Message`."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], Message) else str(self)

    @property
    def cause(self) -> str:
        """What went wrong, without the file and the place."""
        return self.message if self._cause is None else self._cause


class ConflictError(DublintError):
    """Someone else has changed what was to be changed, so nothing was done."""


class NotFoundError(DublintError):
    """What was asked for by its number or name is not there, or no longer."""
