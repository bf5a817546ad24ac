"""Small pieces of text for messages and reports: counts, excerpts, commands, and the word that a typo meant."""

import os
import shlex
import subprocess
from collections.abc import Collection, Iterable


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun, such as “1 record” or “1,200 records”."""
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def visible(text: str) -> str:
    """The text on one line, with what can't be seen spelled out. A value can't then steer the terminal either."""
    if text.isprintable():
        return text
    shown = {"\n": "⏎", "\r": "", "\t": "⇥", "\u00a0": "\u00a0", "\u200c": "\u200c", "\u200d": "\u200d"}
    return "".join(c if c.isprintable() else shown.get(c, f"<U+{ord(c):04X}>") for c in text)


def excerpt(text: str, width: int, around: int = 0) -> str:
    """The part of a long text that shows the character at `around`."""
    if len(text) <= width:
        return visible(text)
    start = max(0, min(around - width // 2, len(text) - width))
    return ("…" if start else "") + visible(text[start : start + width]) + ("…" if start + width < len(text) else "")


def excerpts(before: str, after: str, width: int) -> tuple[str, str]:
    """The parts of two texts that show their first difference."""
    differs_at = len(os.path.commonprefix([before, after]))  # noqa: RUF071 - these are not paths
    return excerpt(before, width, differs_at), excerpt(after, width, differs_at)


def command_line(words: Iterable[object]) -> str:
    """A command that can be pasted into this system's shell."""
    texts = [visible(str(word)) for word in words]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)


def nearest(word: str, choices: Collection[str], likeness: float = 0.8) -> str | None:
    """The closest choice, ignoring letter case, if its likeness (0 to 1) is at least this."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    best = process.extractOne(
        word[:200], choices, scorer=OSA.normalized_similarity, processor=str.casefold, score_cutoff=likeness - 1e-6
    )
    return best[0] if best else None


def is_slip(typed: str, word: str) -> bool:
    """Whether `typed` is the word with one letter wrong, missing, added or swapped; in a long word, two."""
    from rapidfuzz.distance import OSA

    return OSA.distance(typed, word, processor=str.casefold, score_cutoff=2) <= (2 if len(word) > 11 else 1)
