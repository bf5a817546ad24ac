"""Characters: white space, invisible ones, mojibake and HTML.

Abstracts are long and nearly always sound, so `is_plain` rules out all of these faults in one quick pass.
"""

import re
import unicodedata
from collections.abc import Callable

_LONGEST_LINE = 300
_MOST_DOUBLED_SPACES = 4
_WIDE_GAP = re.compile(r" {4}|(?<=[.!?”\"»)]) {3}")
_LEADING_ON = frozenset({"of", "and", "or", "in", "for", "the", "to", "on", "an", "with", "at", "by", "from"})
# Text from a PDF has these for a hyphen at a line's end, and for the ligatures ff, fi, fl, ffi and ffl.
_LOST_LETTERS = re.compile(
    r"(?<![^\sa-z])[\x02\x0b\x0c\x0e\x0f\x1b-\x1f](?=[a-z])|(?<=[a-z])[\x02\x1b-\x1f](?=\s[a-z])"
)
_SPACE = " \t\r\n\u00a0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))

# UTF-8's byte sequences, as Windows-1252 or Latin-1 shows them.
_TAIL = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
_MOJIBAKE_SHAPE = re.compile(f"[Â-ß]{_TAIL}|[à-ï]{_TAIL}{{2}}|[ð-ô]{_TAIL}{{3}}")
# The first letters of UTF-8 read as Windows-1252, Mac Roman, Windows-1251 and code page 437.
_MOJIBAKE_HINT = re.compile(
    f"{_MOJIBAKE_SHAPE.pattern}|[\x80-\x9f]|[ÃÂ][ ?\ufffd]|â€"
    "|[√¬ƒ≈Ã├┬][^\0-\x7f]|‚[ÄÇÑ]|вЂ|Γ[ÇÄ]|(?:[РС–—ŒœГ][^\0-\x7f]){2}"
)

_INVISIBLE = re.compile("(?:[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u00ad\u200b\ufeff]|_x00[01][0-9A-Fa-f]_)+")
# Thai, Lao, Tibetan, Myanmar and Khmer mark their word breaks with the zero-width space.
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u109f\u1780-\u17ff]")

_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});")
_TAG = re.compile(
    r"</?(p|br|div|li|ul|ol|h[1-6]|tr|td|table|blockquote|hr|i|b|u|em|strong|span|font|a|sub|sup|small|img|cite"
    r"|italic|bold|jats:[a-z]+)(?:\s+[\w:-]+\s*=\s*(?:\"[^\"<>]*\"+|'[^'<>]*'|[^\s<>\"']+|\"\"[^\"<>]*\"\"))*\s*/?>",
    re.I,
)
_BLOCK_TAGS = {"p", "br", "div", "li", "ul", "ol", "tr", "td", "table", "blockquote", "hr", "jats:p", "jats:title"}


# ASCII that starts no fault, and the Western letters from Ä to ÿ: mojibake always has a stranger character too.
_ORDINARY = {*b"\t\n\r", *range(32, 127), *range(0xC4, 256)} - {*b"&<|_`"}
# For Latin-1, in which a question mark stands in for each character that it lacks.
_MARK_STRANGERS = bytes(code not in _ORDINARY or code == ord("?") for code in range(256))
# What is not a visible letter or mark of the common scripts that stands by itself. Mojibake's first letters count,
# and so do the starts of entities, tags and spreadsheets' codes, loose accents, and a change of alphabet in a word.
_UNUSUAL = re.compile(
    "[^\t\n\r -_a-{}~\xa0-\xa7\xa9-\xab\xae-\xb3\xb5-\xb7\xb9-\xc1\xc4-\u0191\u0193-\u019e\u01a0-\u01a8\u01aa-\u024f"
    "\u0386\u0388-\u03ce\u0400-\u045f\u2010-\u2027"
    "\u2030-\u205e€™\u3001-\u3029\u3041-\u3096\u30a0-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff01-\uff5e]"
    "|&[#A-Za-z]|<[/A-Za-z]|_x00|[A-Za-z][А-я]|[А-я][A-Za-z]"
)
_ORDINARY_WORD = f"[{re.escape(bytes(sorted(code for code in _ORDINARY if code > 32)).decode('latin-1'))}]++"
_ORDINARY_WORDS = re.compile(f"{_ORDINARY_WORD}(?: {_ORDINARY_WORD})*+")
_COMMON_MARKS = frozenset("?«»‘’“”–—…")
_FEW_STRANGERS = 30


def is_plain(text: str) -> bool:
    """A quick test that the text has none of the faults that this module finds. False proves nothing.

    Nor has a plain text a `|`, a ligature, an accent that stands alone, or a word in two alphabets.
    """
    if len(text) < _LONGEST_LINE and _ORDINARY_WORDS.fullmatch(text):
        return True
    if text[:1] in _SPACE or text[-1] in _SPACE or ("\n" not in text and "  " in text):
        return False
    return not any(_UNUSUAL.search(text, *spot) or _MOJIBAKE_HINT.search(text, *spot) for spot in _odd_spots(text))


def _odd_spots(text: str) -> list[tuple[int, int]]:
    """The starts and ends of the only stretches that can hold a fault. Searching all of an abstract is slow."""
    strangers = text.encode("latin-1", "replace").translate(_MARK_STRANGERS)
    spots: list[tuple[int, int]] = []
    at = -1
    for _ in range(_FEW_STRANGERS):
        if (at := strangers.find(1, at + 1)) < 0:
            return spots
        if text[at] not in _COMMON_MARKS or not (text[at - 1].isascii() and text[at + 1 : at + 2].isascii()):
            spots.append((max(at - 1, 0), at + len("_x000D_")))
            if strangers.startswith(b"\1\1\1", at):  # another script
                break
    return [*spots, (max(at - 1, 0), len(text))]


def tidy_spaces(text: str) -> str:
    """The text without outer white space and, if it is one line, without doubled spaces. A wide gap stays."""
    if text and (text[0] in _SPACE or text[-1] in _SPACE):
        # A no-break space, or the plain one that replaced it, can be the second half of a garbled letter.
        kept = max((match.end() for match in _MOJIBAKE_SHAPE.finditer(text)), default=0)
        text = (text[:kept] + text[kept:].rstrip(_SPACE)).lstrip(_SPACE)
        if text.endswith(("Ã", "Â")) and not text[-2:-1].isupper():
            text += " "
    if "\n" not in text and "  " in text and "\r" not in text:
        text = _single_spaced(text, lambda run: run[0] if _WIDE_GAP.match(run.string, run.start()) else " ")
    return text


def without_gaps(text: str) -> str:
    """A one-line value without its wide gaps either, though each may stand for a new paragraph or another value."""
    return text if "\n" in text or "\r" in text or "   " not in text else _single_spaced(text, " ")


def _single_spaced(text: str, replacement: str | Callable[[re.Match[str]], str]) -> str:
    single, runs = re.subn(r"(?<![ÃÂ]) {2,}", replacement, text)
    # In a transcript that has been flattened to one line, they are all that is left of its line breaks.
    return text if runs > _MOST_DOUBLED_SPACES and len(text) > _LONGEST_LINE else single


def runs_on(before: str, after: str) -> bool:
    """Whether two lines are plainly one phrase, and not a title and its subtitle, or two values."""
    before, after = before.rstrip(), after.lstrip()
    if not (before and after) or before[-1] in ":;,.?!/&(–—" or before.endswith(" -") or after[0] in ":;,/(&–—":
        return True
    return not before.endswith("-") and (after[0].islower() or before.rpartition(" ")[2].lower() in _LEADING_ON)


def has_invisibles(text: str) -> bool:
    """Whether it holds a control character, a soft hyphen or the like, other than a word break of its script."""
    if not any(_INVISIBLE.search(text, *spot) for spot in _odd_spots(text)):
        return False
    return any(not _separates_words(match) for match in _INVISIBLE.finditer(text))


def _separates_words(match: re.Match[str]) -> bool:
    around = match.string[max(match.start() - 1, 0) : match.end() + 1]
    return match[0] == "\u200b" and _UNSPACED_SCRIPT.search(around) is not None


def name_invisible(text: str) -> str:
    """The first invisible character, in words."""
    found = next(match[0] for match in _INVISIBLE.finditer(text) if not _separates_words(match))
    if found.startswith("_"):
        return f"a spreadsheet's code for a control character ({found[:7]})"
    names = {"\u00ad": "a soft hyphen", "\u200b": "a zero-width space", "\ufeff": "a byte-order mark"}
    return f"{names.get(found[0], 'a control character')} (U+{ord(found[0]):04X})"


def may_hide_letters(text: str) -> bool:
    """Whether a control character stands where a ligature or a hyphen may have been."""
    return _LOST_LETTERS.search(text) is not None


def drop_invisibles(text: str) -> str:
    """The text without those invisible characters that can go with no doubt about the meaning."""
    garbled = {at for match in _MOJIBAKE_SHAPE.finditer(text) for at in range(*match.span())}

    def replacement(match: re.Match[str]) -> str:
        run, before, after = match[0], text[match.start() - 1 : match.start()], text[match.end() : match.end() + 1]
        if match.start() in garbled or _separates_words(match) or re.search("[\x80-\x9f]", run):
            return run
        inside = bool(before.strip() and after.strip())
        if run.strip("\u00ad\u200b\ufeff"):
            if not inside:
                return "\u00ad" * run.count("\u00ad")
            # Inside a word, a control character may stand for a lost ligature or hyphen as well as for a space.
            return run if "\u00ad" in run else " "
        # Anywhere but between letters, a soft hyphen may be a dash that someone meant to be seen.
        return "" if "\u00ad" not in run or (before.isalpha() and after.isalpha()) else run

    return _INVISIBLE.sub(replacement, text)


def composed(text: str) -> str:
    """The text in Unicode NFC. CJK compatibility ideographs stay, since in a name the variant is the point."""
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return text
    return re.sub("[^\uf900-\ufaff\U0002f800-\U0002fa1f]+", lambda run: unicodedata.normalize("NFC", run[0]), text)


def ungarbled(text: str) -> str:
    """The text with its mojibake decoded. Sound text comes back unchanged."""
    if text.isascii() or not any(_MOJIBAKE_HINT.search(text, *spot) for spot in _odd_spots(text)):
        return text
    import ftfy

    return ftfy.fix_encoding(text)


def has_markup(text: str) -> bool:
    """Whether it holds HTML tags or character entities."""
    return ("&" in text and _unescaped(text) != text) or ("<" in text and _has_tags(text))


def _has_tags(text: str) -> bool:
    # A lone <a> or <b> is as likely to be mathematics.
    return any(len(tag[0]) > 3 for tag in _TAG.finditer(text))


def _unescaped(text: str) -> str:
    from html import entities, unescape

    def character(match: re.Match[str]) -> str:
        known = match[0][1] == "#" or match[0][1:] in entities.html5
        return (unescape(match[0]) or match[0]) if known else match[0]

    return _ENTITY.sub(character, text)


def without_markup(text: str) -> list[str]:
    """The plain text's paragraphs, or none where the markup carries meaning that plain text would lose."""
    for _ in range(3):  # entities are often escaped twice
        text = _unescaped(text)
    if not _has_tags(text):
        return [text]
    if any(tag[1].lower() in ("sub", "sup", "img") for tag in _TAG.finditer(text)):
        return []
    text = re.sub(r"<a\s[^<>]*?href\s*=\s*[\"']*([^\s\"'<>]+)[^<>]*>([^<>]*)</a>", _link, text, flags=re.I)
    if re.search(r"<a\s", text, re.I):
        return []
    text = _TAG.sub(lambda tag: "\0" if tag[1].lower() in _BLOCK_TAGS or tag[1][1:].isdigit() else "", text)
    return [paragraph.strip() for paragraph in text.split("\0") if paragraph.strip()]


def _link(match: re.Match[str]) -> str:
    address, words = match[1], match[2].strip()
    return address if words in address else f"{words} ({address})"
