"""The engine's messages, for someone who has a form and no command line."""

import os
import re
from pathlib import Path, PurePath

from dublint.model import CommandLineOnly, DublintError, Option
from dublint.model.message import MessagePart, reworded

_CONTROLS = {
    "from": "the Format option",
    "encoding": "the Encoding option",
    "delimiter": "the Separator option",
    "sheet": "the Worksheet option",
    "cpd": "the export, in one upload,",
    "collection": "the Collection box",
    "date-order": "the Date order option",
}
_OPTION = re.compile(rf"(?<![\w-])--({'|'.join(_CONTROLS)})\b")
_ONLY_FOR_COMMANDS = re.compile(r"(?<=\.) [^.]*(?<![\w-])(?:--split|--files|--mapping|--stage|-p)\b[^.]*\.")
_ALTERNATIVE = re.compile(r" or give --[a-z-]+")


def _word(part: MessagePart) -> str:
    match part:
        case Option(name) if name in _CONTROLS:
            return _CONTROLS[name]
        case CommandLineOnly():
            return ""
        case PurePath():
            return part.name
    return str(part)


def for_the_page(message: object, *folders: Path) -> str:
    """Files are named without the server's folders."""
    said = message.message if isinstance(message, DublintError) else message
    text = reworded(said if isinstance(said, str) else str(said), _word)
    for folder in folders:
        text = text.replace(f"{folder}{os.sep}", "")
    return _OPTION.sub(lambda found: _CONTROLS[found[1]], _ONLY_FOR_COMMANDS.sub("", text))


def without_folders(message: str) -> str:
    """The message as a terminal shows it, but for the server's folders."""
    return reworded(message, lambda part: part.name if isinstance(part, PurePath) else str(part))


def without_options(advice: str) -> str:
    """For a page that has no reading options."""
    return _ALTERNATIVE.sub("", advice)
