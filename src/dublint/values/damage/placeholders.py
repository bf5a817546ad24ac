"""Words that stand in for a value: “n/a”, “no abstract”, “test”, a form's own directions."""

import re
from functools import cache
from typing import Literal

from dublint.values.word_lists import word_lists, words

# Most are the keys of `words/placeholders.toml`. “no titles” is a phrase such as “title unknown”, and so on.
PlaceholderKind = Literal[
    "nothing", "none", "unknown", "reminder", "elsewhere", "convention", "no titles", "no summaries", "no fields",
    "marks", "crosses", "test", "keys", "template", "label", "heading", "link",
]  # fmt: skip

LONGEST_PLACEHOLDER = 100
_LONGEST_WORD = 20
_OF_OTHER_RULES = {"generic", "numbered", "system", "writings"}  # lists in the same file
_TOPIC = "placeholders"
_WORD = re.compile(r"[^\W\d_]+")
_MARKS = re.compile(r"[-–—_.,;:?*/\\()\[\]\"'… ]+")
_LOST_WORDS = re.compile(r"\?\?,? \?\?")
_CROSSES = re.compile(r"(?:x{2,}+[ ,.-]*+)+", re.I)
_KEYBOARD_RUNS = re.compile(r"(?:asd|qwe|zxc|sdf|dfg|fgh|jkl)[asdfghjklqwertyzxcv]*|a{4,}|z{3,}|фыва\w*|йцук\w*")
_CALLED_A_TEST = re.compile(
    r"test\W+(?:dc|dcterms)[.:][\w.]+$|\W?test\b.*\b(?:please (?:ignore|delete)|do not use)\b", re.I
)
_FILLER_TEXT = re.compile(r"lorem ipsum(?: dolor|\W*$)", re.I)
_OPENINGS = ("test", "lorem", "asd", "qwe", "zxc", "sdf", "dfg", "fgh", "jkl", "xx", "aaaa", "zzz", "фыва", "йцук")


def is_placeholder(text: str) -> bool:
    """Whether the text would be a placeholder in most fields, and so says nothing of what the field usually holds."""
    return placeholder_kind(text) not in (None, "label", "heading", "link")


def placeholder_kind(text: str) -> PlaceholderKind | None:
    """The way in which the text stands in for a value, if it does. Whether that is a fault depends on the field."""
    if len(text) > LONGEST_PLACEHOLDER:
        return "template" if _FILLER_TEXT.match(text) else None
    if len(text) > _LONGEST_WORD and " " not in text and text[0] != text[1]:
        return None  # an identifier or an address
    if not (first := _WORD.search(text)):
        return "marks" if _MARKS.fullmatch(text) and text.strip() and not _LOST_WORDS.search(text) else None
    word = _folded(first[0])
    if word not in _vocabulary() and not word.startswith(_OPENINGS):
        return None
    return (_kind_by_shape(text) if word.startswith(_OPENINGS) else None) or _kind_by_words(text)


def plain_words(text: str) -> str:
    """The text's words in small letters, without numbers or punctuation. Turkish's two forms of i count as one."""
    return " ".join(_WORD.findall(_folded(text)))


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else text.replace("İ", "i").replace("ı", "i").casefold()


@cache
def phrases(key: str) -> frozenset[str]:
    """One of the lists in `words/placeholders.toml`, as `plain_words` gives its entries."""
    return frozenset(map(plain_words, words(_TOPIC, key)))


@cache
def _vocabulary() -> frozenset[str]:
    tables = word_lists(_TOPIC).values()
    entries = (entry for lists in tables for key in lists.keys() - _OF_OTHER_RULES for entry in lists[key])
    return frozenset(plain_words(" ".join(entries).casefold()).split())


def _kind_by_shape(text: str) -> PlaceholderKind | None:
    if _FILLER_TEXT.match(text):
        return "template"
    if _CALLED_A_TEST.match(text):
        return "test"
    if _CROSSES.fullmatch(text):
        return "crosses"
    # ASD and ASDA are acronyms.
    typed = text.replace(",", " ").split()
    is_mashed = all(_KEYBOARD_RUNS.fullmatch(word[0].lower() + word[1:]) for word in typed)
    return "keys" if is_mashed and (text.islower() or re.search("sdf|werty", text)) else None


def _kind_by_words(text: str) -> PlaceholderKind | None:
    said = plain_words(text)
    if not _vocabulary().issuperset(said.split()) or said in phrases("untitled"):
        return None
    if any(word in said for word in phrases("test")) and _pattern("test").fullmatch(f"{said} "):
        return "test"
    if any(said in phrases(key) for key in ("titles", "summaries", "fields")):
        return None if "{" in text else "label"
    if said in phrases("heading"):
        return "heading"
    if any(map(str.isdigit, text)):
        return None
    if said in phrases("convention"):
        # In capitals, or with other marks, they are initials and the like: N.D., b/w.
        return "convention" if len(said) > 8 or (not text.isupper() and "/" not in text and "&" not in text) else None
    if text == "Na":  # a name, and sodium
        return None
    once = " ".join(dict.fromkeys(said.split()))  # a form for names makes “Unknown, Unknown”
    for kind in ("nothing", "none", "unknown", "reminder", "elsewhere", "link"):
        if said in phrases(kind) or (len(said) > len("na na") and once in phrases(kind)):
            return kind
    if said in phrases("stock"):
        return "template"
    if not any(name in said for key in ("titles", "summaries", "fields", "directions") for name in phrases(key)):
        return None  # without building the patterns, which is slow
    for phrase in ("no titles", "no summaries", "no fields", "template"):
        if _pattern(phrase).fullmatch(f"{said} "):
            return phrase
    return None


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    """How the listed words combine into one kind of phrase. Each word has a space after it."""

    def any_of(*keys: str) -> str:
        return "(?:(?:" + "|".join(sorted({phrase for key in keys for phrase in phrases(key)})) + ") )"

    fill, names = f"{any_of('fillers')}*", ("titles", "summaries", "fields")
    if kind == "test":
        beside = any_of("tested", *names)
        return re.compile(f"{beside}*{any_of('test')}{any_of('test', 'tested', *names)}*")
    if kind == "template":
        what, order, here = f"{fill}{any_of(*names)}{fill}", any_of("directions"), any_of("here")
        return re.compile(f"{order}+(?:{what}{here}?|{any_of('fillers')}+{here})|{what}{here}+")
    name, lacking = any_of(kind.removeprefix("no ")), any_of("lacking")
    return re.compile(f"{fill}(?:{any_of('without')}{fill}{name}|{name}{fill}{lacking}|{lacking}{name}){fill}")
