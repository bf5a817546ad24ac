"""Text for people whose parts stay data, so that a page can word it otherwise than a terminal does."""

from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import Any, NamedTuple


class Option(NamedTuple):
    """A setting that a message names, such as `encoding`. A terminal shows its flag, and a page its control."""

    name: str
    lead: str = ""  # words before it that go with it, such as " or give ", where a page has no such control

    def __str__(self) -> str:
        return f"{self.lead}--{self.name}"


class CommandLineOnly(NamedTuple):
    """Advice that only someone at a terminal can follow. A page leaves it out."""

    text: str

    def __str__(self) -> str:
        return self.text


class FileName(NamedTuple):
    """An input as the user named it, which a report may show without its folders."""

    name: str

    def __str__(self) -> str:
        return self.name


MessagePart = str | PurePath | Option | CommandLineOnly | FileName


class Message(str):
    """A string as a terminal shows it, which remembers the options and paths in it.

    Write `Message("Name its encoding with ", Option("encoding"), ".")`. Joining messages with `+` or in another
    `Message` keeps their parts, but an f-string loses them.
    """

    parts: tuple[MessagePart, ...]

    def __new__(cls, *parts: MessagePart) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(inner for part in parts for inner in _parts_of(part))
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def _parts_of(part: MessagePart) -> Iterable[MessagePart]:
    return part.parts if isinstance(part, Message) else (part,)


def reworded(text: str, word: Callable[[MessagePart], str]) -> str:
    """The text with each of its parts as `word` puts it. A plain string is one part."""
    return "".join(map(word, _parts_of(text)))


_STORED_PARTS: dict[str, type[Option | CommandLineOnly | FileName | PurePath]] = {
    "option": Option,
    "command-line-only": CommandLineOnly,
    "file-name": FileName,
    "path": PurePath,
}


def message_to_stored(text: str) -> str | list[Any]:
    """JSON data from which `message_from_stored` gives the text back with its parts."""
    return [*map(_stored_part, text.parts)] if isinstance(text, Message) else text


def _stored_part(part: MessagePart) -> str | dict[str, Any]:
    if isinstance(part, str):
        return part
    kind = next(name for name, kind in _STORED_PARTS.items() if isinstance(part, kind))
    return {"kind": kind, "texts": [str(part)] if isinstance(part, PurePath) else [*part]}


def message_from_stored(stored: str | list[Any]) -> str:
    """The text that `message_to_stored` was given."""
    if isinstance(stored, str):
        return stored
    return Message(*(one if isinstance(one, str) else _STORED_PARTS[one["kind"]](*one["texts"]) for one in stored))
