"""Text as searching and sorting see it: without accents, letter case or punctuation."""

import re
import unicodedata
from functools import lru_cache

_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_PUNCTUATION = {code: " " if code < 128 and not chr(code).isalnum() else chr(code).lower() for code in range(128)}
# Letters that Unicode does not take apart.
_PLAIN = dict(zip("øłđðħıŧŋəæœþςىة", [*"olddhitne", "ae", "oe", "th", "σ", "ي", "ه"], strict=True))
# Scripts written without spaces. Each character is a word, so that any run of them can be found as a phrase.
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]")
_KANA_VOICING = "\u3099\u309a"
# The marks of romanised Arabic and Russian, which nobody types, and Arabic's stretching stroke.
_UNTYPED = "ʻʾʿʹʺـ"


def _folded_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _UNTYPED or (category == "Cf" and character != "\u200b"):
        return ""
    if unicodedata.combining(character) and character not in _KANA_VOICING:
        return ""
    if category[0] not in "LNM" or character == "ʼ":
        return " "
    return f" {character} " if _UNSPACED.match(character) else _PLAIN.get(character, character)


@lru_cache(20_000)
def _folded_run(run: str) -> str:
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", run).casefold())
    return "".join(map(_folded_character, plain))


def for_index(text: str) -> str:
    """Folds all that lies outside ASCII. The index's tokenizer does the rest."""
    return text if text.isascii() else _NOT_ASCII.sub(lambda run: _folded_run(run[0]), text)


def words_of(text: str) -> list[str]:
    return for_index(text).translate(_PUNCTUATION).split()


def folded(text: str) -> str:
    return " ".join(words_of(text))
