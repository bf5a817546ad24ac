"""Turning what went wrong into a message and exit status 2."""

import os
import re
import sys
from itertools import takewhile
from typing import Any

import typer
from typer.core import TyperGroup

from dublint.model import DublintError

COULD_NOT_RUN = 2
INTERRUPTED = 130


class ExplainingGroup(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if len(profiles := _profiles_in(args)) > 1 and not ctx.resilient_parsing:
            unused = ", ".join(profiles[:-1])
            print(f"Only the last -p counts, so {profiles[-1]} is used and not {unused}.", file=sys.stderr)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, such as `head`, has seen enough. Python would complain again as it closes the stream.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(COULD_NOT_RUN) from None
        except DublintError as error:
            message = str(error)
        except OSError as error:
            message = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
        except MemoryError:
            message = "There is not enough memory for this. Try it on a part of the records."
        from dublint.reports.wording import visible

        for line in message.split("\n"):
            print(f"dublint: {visible(line)}", file=sys.stderr)
        raise typer.Exit(COULD_NOT_RUN)


def _profiles_in(args: list[str]) -> list[str]:
    """The different values of -p, in the order of their last mention."""
    found: list[str] = []
    words = takewhile(lambda word: word != "--", args)
    for word in words:
        if option := re.fullmatch(r"-p(.+)?|--profile(?:=(.*))?", word, re.S):
            name = option[1] or option[2] or next(words, "")
            found = [*(other for other in found if other != name), name]
    return found
