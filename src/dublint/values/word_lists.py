"""The word lists in `words/`: a TOML file for each topic, with a table for each language."""

import tomllib
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).with_name("words")


@cache
def word_lists(topic: str) -> dict[str, dict[str, list[str]]]:
    """A topic's lists as its file has them: by language, and then by key."""
    return tomllib.loads((_FOLDER / f"{topic}.toml").read_text(encoding="utf-8"))


@cache
def words(topic: str, key: str) -> frozenset[str]:
    """The words under this key in all of a topic's languages, in lower case (`str.casefold`)."""
    return frozenset(word.casefold() for lists in word_lists(topic).values() for word in lists.get(key, ()))
