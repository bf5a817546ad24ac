"""Keys under which different spellings of one thing meet."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from encodings import cp1252
from functools import cache
from os.path import commonprefix
from typing import Literal, cast

from dublint.values import word_lists
from dublint.values.text import composed

# Accents, and punctuation beyond ASCII. The marks of other scripts are part of their letters, and stay.
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b\ufeff\u02b9-\u02bf\u2018\u2019]+")
_PUNCTUATION = re.compile("[\u0080-\u00bf\u2000-\u206f\u3000-\u3002]+")
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"}  # which Unicode does not take apart
_STROKED = re.compile(f"[{''.join(_PLAIN_LETTERS)}]")
_NOT_ALPHANUMERIC = bytes(code for code in range(128) if not chr(code).isalnum())
_NOT_IN_WORDS = re.compile(r"[\0-\"$-*,-/:-@\[-`{-\x7f]+")  # + and # stay, or C++ and C# would be one subject
_UNSEEN = re.compile("[\u00ad\u200b\ufeff]")
_LACKING = "dublint-lacking"

codecs.register_error(_LACKING, lambda error: (b"\x81", cast(UnicodeEncodeError, error).end))


def tidy(text: str) -> str:
    """The text without the differences that nobody can see, and without CONTENTdm's closing semicolon."""
    if not text.isascii():
        text = composed(_UNSEEN.sub("", text))
    return " ".join(text.split()).rstrip("; ")


def folded(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    text = _PUNCTUATION.sub(" ", _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()))
    return _STROKED.sub(lambda letter: _PLAIN_LETTERS[letter[0]], text)


def _squashed_in_any_script(text: str) -> bytes:
    return folded(text).encode("utf-8", "replace").translate(None, _NOT_ALPHANUMERIC)


_WESTERN = [_squashed_in_any_script(bytes([code]).decode("cp1252", "replace")) for code in range(256)]
_WESTERN_LETTERS = bytes(plain[0] if len(plain) == 1 else code for code, plain in enumerate(_WESTERN))
_WESTERN_MARKS = bytes(code for code, plain in enumerate(_WESTERN) if not plain)


def squashed(text: str) -> bytes:
    """A text's letters and digits alone, in lower case and without accents."""
    plain = _western(text).translate(_WESTERN_LETTERS, _WESTERN_MARKS)
    return plain if plain.isascii() else _squashed_in_any_script(text)


def all_squashed(texts: Sequence[str]) -> list[bytes]:
    """What `squashed` gives for each text. It is several times as fast, since it treats them all at once."""
    keys = _western("\0".join(texts)).translate(_WESTERN_LETTERS, _WESTERN_MARKS.lstrip(b"\0")).split(b"\0")
    if len(keys) != len(texts):
        return [*map(squashed, texts)]
    return [key if key.isascii() else _squashed_in_any_script(text) for key, text in zip(keys, texts, strict=True)]


def _western(text: str) -> bytes:
    """In Windows-1252, since bytes are far faster than text. What it lacks becomes a byte that stays beyond ASCII."""
    return (
        text.encode()
        if text.isascii()
        else codecs.charmap_encode(text.replace("æ", "ae"), _LACKING, cp1252.encoding_table)[0]
    )


def words(text: str) -> list[str]:
    """A text's words, in lower case and without accents or punctuation."""
    return _NOT_IN_WORDS.sub(" ", folded(text).replace("'", "")).split()


@cache
def listed(topic: str, key: str) -> frozenset[str]:
    """A word list's entries in the form that `words` gives, with one space between the words of a phrase."""
    return frozenset(" ".join(words(entry)) for entry in word_lists.words(topic, key))


def one_edit(one: str, other: str) -> Literal["swap", "change", "drop"] | None:
    """The one slip of the keys that turns a text into another, if there is one."""
    if one == other:
        return None
    at = len(commonprefix([one, other]))  # noqa: RUF071 - these are not paths
    one, other = one[at:], other[at:]
    if one[1:] == other or other[1:] == one:
        return "drop"
    if one[1:] == other[1:]:
        return "change"
    return "swap" if one[2:] == other[2:] and one[1::-1] == other[:2] else None
