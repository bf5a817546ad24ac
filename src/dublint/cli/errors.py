"""Turning what went wrong into a message and exit status 2."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import Any

from typer.core import TyperGroup

from dublint.api.inputs import plugin_failure
from dublint.api.reports import visible
from dublint.model import DublintError

COULD_NOT_RUN = 2
INTERRUPTED = 130


class ExplainingGroup(TyperGroup):
    """The `dublint` command, under which no other ends in a traceback for bad input."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Remark on several -p options, of which Typer would keep the last in silence."""
        if len(profiles := _profiles_in(args)) > 1 and not ctx.resilient_parsing:
            unused = ", ".join(profiles[:-1])
            print(f"Only the last -p counts, so {profiles[-1]} is used and not {unused}.", file=sys.stderr)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Run the command, and explain what stops it."""
        with explained():
            return super().invoke(ctx)


@contextmanager
def explained() -> Iterator[None]:
    """Print an error that is the input's, the computer's or a plug-in's, and exit with status 2."""
    try:
        yield
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again as it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(COULD_NOT_RUN)
    except Exception as error:
        if (message := _message_for(error)) is None:
            raise
        for line in message.split("\n"):
            print(f"dublint: {visible(line)}", file=sys.stderr)
        sys.exit(COULD_NOT_RUN)


def _message_for(error: Exception) -> str | None:
    """None for a fault in Dublint itself, whose traceback is wanted."""
    if isinstance(error, DublintError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Try it on a part of the records."
    failure = plugin_failure(error)
    return str(failure) if failure else None


def _profiles_in(args: list[str]) -> list[str]:
    """The different values of -p, in the order of their last mention."""
    found: list[str] = []
    words = takewhile(lambda word: word != "--", args)
    for word in words:
        if option := re.fullmatch(r"-p(.+)?|--profile(?:=(.*))?", word, re.S):
            name = option[1] or option[2] or next(words, "")
            found = [*(other for other in found if other != name), name]
    return found
