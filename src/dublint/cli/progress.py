"""A running count on standard error, for runs that take a while."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dublint.api.text import visible

_FIRST_AFTER = 1.0
_EVERY_ON_A_TERMINAL = 0.2
_EVERY_IN_A_LOG = 10.0


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int], None]]:
    """Show a count of records on standard error. It gives a function to call with the count. A quick run shows none."""
    terminal = sys.stderr.isatty()
    started = time.monotonic()
    due, width = started + (_FIRST_AFTER if terminal else _EVERY_IN_A_LOG), 0

    def show(count: int) -> None:
        nonlocal due, width
        if (now := time.monotonic()) < due:
            return
        text = f"{doing}: {count:,} records, {count / (now - started):,.0f} a second"
        due, width = now + (_EVERY_ON_A_TERMINAL if terminal else _EVERY_IN_A_LOG), max(width, len(text))
        print(f"\r{text:{width}}" if terminal else text, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if terminal and width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def interrupt(text: str) -> None:
    """Say something on standard error, in the place of a count that is being shown there."""
    print("\r" * sys.stderr.isatty() + visible(text), file=sys.stderr)
