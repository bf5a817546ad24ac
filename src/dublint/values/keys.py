"""Keys under which different spellings of one thing meet."""

import re
import string
import unicodedata

from dublint.values.text import composed

# Accents, and punctuation beyond ASCII. The marks of other scripts are part of their letters, and stay.
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b\ufeff\u02b9-\u02bf\u2018\u2019]+")
_PUNCTUATION = re.compile("[\u0080-\u00bf\u2000-\u206f\u3000-\u3002]+")
_LOWER_CASE = bytes.maketrans(string.ascii_uppercase.encode(), string.ascii_lowercase.encode())
_NOT_ALPHANUMERIC = bytes(code for code in range(128) if not chr(code).isalnum())
_NOT_IN_WORDS = re.compile(r"[\0-\"$-*,-/:-@\[-`{-\x7f]+")  # + and # stay, or C++ and C# would be one subject
_UNSEEN = re.compile("[\u00ad\u200b\ufeff]")


def tidy(text: str) -> str:
    """Without the differences that nobody can see, and without CONTENTdm's closing semicolon."""
    if not text.isascii():
        text = composed(_UNSEEN.sub("", text))
    return " ".join(text.split()).rstrip("; ")


def folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    return _PUNCTUATION.sub(" ", _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()))


def squashed(text: str) -> bytes:
    """The letters and digits alone. This runs for every record, and bytes are translated far faster than text."""
    plain = text.encode() if text.isascii() else folded(text).encode("utf-8", "replace")
    return plain.translate(_LOWER_CASE, _NOT_ALPHANUMERIC)


def words(text: str) -> list[str]:
    return _NOT_IN_WORDS.sub(" ", folded(text).replace("'", "")).split()
