"""The one error that users are meant to see."""


class DublintError(Exception):
    """Dublint could not do what was asked. The message names the file, the place and the cause."""

    @classmethod
    def at(cls, file: object, cause: str, line: int | None = None, unit: str = "line") -> "DublintError":
        place = "" if line is None else f", {unit} {line}"
        return cls(f"{file}{place}: {cause}")
