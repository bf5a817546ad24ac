"""Keys under which different spellings of one thing meet."""

import codecs
import re
import unicodedata
from encodings import cp1252

from dublint.values.text import composed

# Accents, and punctuation beyond ASCII. The marks of other scripts are part of their letters, and stay.
_MARKS = re.compile("[\u0300-\u036f\u00ad\u200b\ufeff\u02b9-\u02bf\u2018\u2019]+")
_PUNCTUATION = re.compile("[\u0080-\u00bf\u2000-\u206f\u3000-\u3002]+")
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"}  # which Unicode does not take apart
_STROKED = re.compile(f"[{''.join(_PLAIN_LETTERS)}]")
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
    text = _PUNCTUATION.sub(" ", _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()))
    return _STROKED.sub(lambda letter: _PLAIN_LETTERS[letter[0]], text)


def _squashed_in_any_script(text: str) -> bytes:
    return folded(text).encode("utf-8", "replace").translate(None, _NOT_ALPHANUMERIC)


_WESTERN = [_squashed_in_any_script(bytes([code]).decode("cp1252", "replace")) for code in range(256)]
_WESTERN_LETTERS = bytes(plain[0] if len(plain) == 1 else code for code, plain in enumerate(_WESTERN))
_WESTERN_MARKS = bytes(code for code, plain in enumerate(_WESTERN) if not plain)


def squashed(text: str) -> bytes:
    """The letters and digits alone, folded. This runs for every record, and bytes are far faster than text."""
    if text.isascii():
        return text.encode().translate(_WESTERN_LETTERS, _WESTERN_MARKS)
    with_ae = text.replace("æ", "ae")
    plain = codecs.charmap_encode(with_ae, "ignore", cp1252.encoding_table)[0]
    if len(plain) == len(with_ae) and (plain := plain.translate(_WESTERN_LETTERS, _WESTERN_MARKS)).isascii():
        return plain
    return _squashed_in_any_script(text)


def words(text: str) -> list[str]:
    return _NOT_IN_WORDS.sub(" ", folded(text).replace("'", "")).split()
