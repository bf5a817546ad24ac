"""A profile's regular expressions. They are users' text, so each match has a time limit."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from dublint.model import DublintError

if TYPE_CHECKING:
    import regex

MAX_PATTERN_LENGTH = 2000
MAX_PATTERN_REPEATS = 100_000
PATTERN_SECONDS = 1.0


@lru_cache(maxsize=512)
def _compiled(pattern: str) -> "regex.Pattern[str]":
    import regex

    try:
        return regex.compile(pattern)
    except (regex.error, RecursionError, OverflowError, ValueError, KeyError) as error:
        raise ValueError(f"“{pattern[:60]}” is not a regular expression ({error}).") from error


def valid_pattern(pattern: str) -> str:
    """The pattern, if it is a regular expression within the limits. Raises ValueError with the reason if not."""
    if len(pattern) > MAX_PATTERN_LENGTH:
        raise ValueError(f"a pattern may have at most {MAX_PATTERN_LENGTH:,} characters.")
    if _repeats(pattern) > MAX_PATTERN_REPEATS:
        raise ValueError(f"a pattern's counts in braces may ask for at most {MAX_PATTERN_REPEATS:,} repeats.")
    _compiled(pattern)
    return pattern


def _repeats(pattern: str) -> int:
    """An upper bound on the copies that compiling unrolls: counts on groups multiply, and no timeout covers that."""
    on_groups, longest = 1, 1
    for group, count in re.findall(r"(\)?)\s*\{\s*(\d+)", pattern):
        if group:
            on_groups *= max(int(count), 1)
        else:
            longest = max(longest, int(count))
    return on_groups * longest


def matches(pattern: str, text: str, *, whole: bool) -> bool:
    """Whether the pattern matches the `whole` text, or else any part. Raises DublintError if it takes too long."""
    compiled = _compiled(pattern)
    try:
        return (compiled.fullmatch if whole else compiled.search)(text, timeout=PATTERN_SECONDS) is not None
    except TimeoutError:
        raise DublintError(
            f"The profile's pattern {pattern} took over {PATTERN_SECONDS:g} s on the value “{text[:40]}”. "
            "Simplify it: a repeat inside a repeat, such as (a+)+, is the usual cause."
        ) from None
