"""What programs and PDFs leave behind in text.

Abstracts are long and nearly always sound, so each search starts from a character that is quick to find.
"""

import re
import unicodedata
from itertools import islice
from typing import NamedTuple

from dublint.values.word_lists import words


class Leftover(NamedTuple):
    """Something in a text that its writer did not put there."""

    what: str  # in words, to follow “it has”
    found: str
    mended: str | None = None  # the whole text, where the repair is plain
    is_sure: bool = True


_EMPTY_VALUES = frozenset(
    {"NULL", "null", "(null)", "<null>", "NaN", "nan", "NaT", "<NA>", "undefined", "\\N", "[]", "{}", "['']", '[""]'}
    | {"null null", "null, null", "undefined undefined", "undefined, undefined"}
)
_COULD_BE_CODE = re.compile(r"[^\w\s]|[\w-]++(?:[.(]\w|$)|\w*_|[Tt]ranslation missing|null|undefined")
_OBJECT = re.compile(
    r"\[object \w+\]|(?:ARRAY|HASH)\(0x[0-9a-f]+\)|System\.(?:\w+\.)*\w+\[\]|\[?L?(?:[a-z]+\.){2,}\w+;?@[0-9a-f]{5,8}"
    r"|#?<[\w.:]+(?: object at |:)0x[0-9a-f]+>|Array"
)
_PRINTED_LIST = re.compile(r"\[u?(['\"]).*\1\]")
_FORMULA = re.compile(r"=(?:[A-Z]{2,12}\(.*\)|\$?[A-Z]{1,2}\$?\d+)")
_VARIABLE = re.compile(r"\$\{[A-Za-z_][\w.:-]{2,60}\}|\{\{ ?[A-Za-z_][\w. |-]{2,60}\}\}")
_MARKED_KEY = re.compile(r"(##|\?\?\?)[A-Za-z][\w.-]+\1|translation missing: \S+", re.I)
_KEY = re.compile(r"([A-Za-z][A-Za-z0-9-]*(?:[._][A-Za-z0-9-]+)+)(?:[ :#(]+[\w/-]*\d[\w/-]*\)?)?")
_FILE_OR_HOST = re.compile(r"^www\.|\.(?:[a-z]{2,3}\d?|docx|xlsx|pptx|jpeg|tiff|html|json|info|epub|webm)$", re.I)

_LATEX = re.compile(
    r"\\(?:(?:text(?:it|bf|rm|sc|tt|superscript|subscript)|emph|cite[pt]?|url|ref|begin|mbox)\{|(?:it|em|bf|rm) "
    r"|['\"`^~]\{[A-Za-z]\}|(?<=\{\\)['\"`^~][A-Za-z]\}|(?<=[A-Za-z]\\)[\"`^~][aeioun](?=[a-z])|[cv]\{[A-Za-z]\}"
    r"|(?<=\d\\)%|(?<= \\)& |text(?:quote|endash|emdash)\w*)"
)
_RTF = re.compile(r"\\(?:rtf1|pard?\b|'[c-f][0-9a-f]|fs\d\d\b)")
_ESCAPE = re.compile(r"\\(?:u[0-9a-fA-F]{4}|x[89a-f][0-9a-f]|r\\n|n(?![a-z])|(?<=[.,:;]\\)n|(?<=[a-z]\\)'(?=[a-z])|\")")
_PATH = re.compile(r"\b[A-Z]:\\|^\\\\|\\[\w-]+\.[a-z]{3,4}$|\\[\w-]{2,}\\[\w-]{2,}\\")
_MARKDOWN = re.compile(r"\*\*(?<![\w*]\*\*)[^\W\d][^*\n]{1,100}(?<!\s)\*\*(?![\w*])")
_MARKDOWN_LINK = re.compile(r"\]\(https?://")
_DOUBLED_QUOTES = re.compile(r'""(?<![\w"]"")[^\W_][^"]{0,500}""')
_WORD_FIELD = re.compile(r"<!--|\bmso-[a-z-]+:|Normal\s+0\s+(?:\d+\s+)?false\s+false|<!\[CDATA\[|\]\]>")

_LIGATURE = re.compile("[\ufb00-\ufb06]")
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")
_LOOSE_ACCENT = re.compile(r"[¨ˆ˜¸ˇ˘](?:(?<=[A-Za-z].)|(?<=[A-Za-z] .)) ?[A-Za-zı]|˚(?<=[a-z]˚)a")
_ACCENT_FOR_APOSTROPHE = re.compile(r"[´`](?<=[^\W\d_].)(?:(?=(?:s|t|re|ve|ll)\b)|(?<=s.)(?= ))|´(?<=\b[ldLDO]´)(?=\w)")
_ACUTE_IN_WORD = re.compile(r"´(?<=[^\W\d_]´)[^\W\d_]")
# Some fonts' ligatures ti and tt come out as these letters.
_WRONG_LIGATURE = re.compile(r"[ƟƩ](?<=[a-z].)[a-z]")
# What follows the first “pre-” in “pre- compared with post-war”, in any language.
_SECOND_COMPOUND = re.compile(r"(?: [^\s-]+){1,3}-| [^\W\d_]{1,3} ")
_BROKEN_WORD = re.compile(r"-(?<=[^\W\d_]{2}-) +([a-zà-ÿа-я]{2,40})")
# Common English words as they come out without their ligature, or with a space after it.
_LOST_LIGATURE = re.compile(
    r" (?:signi ?can|speci ?c\b|di ?eren[tc]|e ect|e cien|identi ?ed\b|scienti ?c\b|classi ?cation|de ned\b|in ?uence"
    r"|rst\b|ndings)"
)
_SPLIT_AT_LIGATURE = re.compile(r"fi (?:cant|cation|cien|c\b|ed\b|rst\b|nding|eld|ned\b|nal)")
_RUN_TOGETHER = re.compile(r"\.(?<=[a-zà-ÿа-я]{3}\.)(?!Com\b|Org\b|Net\b)[A-ZÀ-ÞА-Я][a-zà-ÿа-я]+,? [a-zà-ÿа-я]")
_LONGEST_WORD = 40
_OPENING = 300  # characters, which show whether a text is in English
_MOST_HYPHENS = 20  # to look at in one text
_SHORTEST_MIXED = 4  # letters. Shorter ones may be symbols or formulas.

_CYRILLIC = re.compile("[А-Яа-яЁёіїє]")
_MIXED_WORD = re.compile(r"[A-Za-z][А-Яа-я]|[А-Яа-я][A-Za-z]")
_CYRILLIC_TWINS, _LATIN_TWINS = "аеіорсухАВЕКМНОРСТХ", "aeiopcyxABEKMHOPCTX"


def word_at(text: str, at: int) -> str:
    """What stands between the spaces around this place in the text."""
    before, after = text[max(at - _LONGEST_WORD, 0) : at], text[at : at + _LONGEST_WORD]
    return re.split(r"\s", before)[-1] + re.split(r"\s", after)[0]


def program_value(text: str, holds_words: bool) -> Leftover | None:
    """What a program wrote in place of the whole value. Where words are expected, more of its keys count."""
    if not _COULD_BE_CODE.match(text):
        return None
    if text in _EMPTY_VALUES:
        return Leftover("a program's word for an empty value", text, "", is_sure=text != "undefined")
    if _OBJECT.fullmatch(text):
        return Leftover("a program's name for an object", text, is_sure=text != "Array")
    if _FORMULA.fullmatch(text):
        return Leftover("a spreadsheet's formula", text)
    if holds_words and _PRINTED_LIST.fullmatch(text) and (text[1] != '"' or '", "' in text or '","' in text):
        return Leftover("a program's brackets and quotation marks around a list", text)
    if _MARKED_KEY.fullmatch(text) or ((key := _KEY.fullmatch(text)) and _is_message_key(key[1], holds_words)):
        return Leftover("the key of an interface message that was never translated", text)
    return None


def _is_message_key(key: str, holds_words: bool) -> bool:
    if _FILE_OR_HOST.search(key):
        return False
    parts = re.split(r"[._-]", key.lower())
    telling = len(words("leftovers", "interface").intersection(parts))
    if not holds_words:
        return telling > 1 and key.count(".") > 1
    return telling > (0 if "." in key and key[0].islower() else 1)


def program_code(text: str) -> Leftover | None:
    """The first piece of a programming or typesetting language among the words. Mathematics in LaTeX is left alone."""
    if "{" in text and (found := _VARIABLE.search(text)):
        return Leftover("a template's variable that was never filled in", found[0])
    if "\\" in text and (leftover := _backslash_code(text)):
        return leftover
    if '"' in text and (found := _DOUBLED_QUOTES.search(text)):
        mended = None if '"""' in text or text.count('""') % 2 else text.replace('""', '"')
        return Leftover("quotation marks that a CSV file doubled", word_at(text, found.start()), mended)
    if ("*" in text and (found := _MARKDOWN.search(text))) or ("]" in text and (found := _MARKDOWN_LINK.search(text))):
        return Leftover("Markdown", word_at(text, found.start()), is_sure=False)
    if ("<" in text or text.startswith("Normal")) and (found := _WORD_FIELD.search(text)):
        return Leftover("a word processor's or a web page's hidden code", found[0])
    return None


def _backslash_code(text: str) -> Leftover | None:
    for what, pattern in (("a LaTeX command", _LATEX), ("an RTF code", _RTF), ("a program's escape code", _ESCAPE)):
        if found := pattern.search(text):
            word = word_at(text, found.start())
            before = text[: found.start()]
            is_mathematics = "$" in word or before.count("$") % 2 or before.rfind("\\(") > before.rfind("\\)")
            if not is_mathematics and not _PATH.search(word):
                return Leftover(what, word)
    return None


def pasted_character(text: str) -> Leftover | None:
    """The first character that shows right only in the font of the PDF that it came from."""
    if found := _LIGATURE.search(text):
        mended = _LIGATURE.sub(lambda one: unicodedata.normalize("NFKC", one[0]), text)
        is_split = re.search("[\ufb00-\ufb06] [a-z]", text)  # which may or may not be one word
        return Leftover(
            "two letters joined as one character", word_at(text, found.start()), None if is_split else mended
        )
    if found := _PRIVATE_USE.search(text):
        return Leftover("a symbol that only its own font can show", f"U+{ord(found[0]):04X}")
    if found := _LOOSE_ACCENT.search(text):
        return Leftover("an accent beside its letter", word_at(text, found.start()))
    if found := _WRONG_LIGATURE.search(text):
        return Leftover("a strange letter in place of “ti” or “tt”", word_at(text, found.start()))
    return None


def accent_as_apostrophe(text: str) -> Leftover | None:
    """The first ´ or ` that stands for an apostrophe, or that has slipped off its letter."""
    if found := _ACCENT_FOR_APOSTROPHE.search(text):
        mended = _ACCENT_FOR_APOSTROPHE.sub("’" if "’" in text else "'", text)
        is_whole = "´" not in mended and "`" not in mended  # or they may be quotation marks
        return Leftover("an accent for an apostrophe", word_at(text, found.start()), mended if is_whole else None)
    found = _ACUTE_IN_WORD.search(text)
    return Leftover("an accent beside its letter", word_at(text, found.start())) if found else None


def broken_word(text: str) -> Leftover | None:
    """The first word that a line's end has broken, or sentence that runs into the next."""
    for broken in islice(_BROKEN_WORD.finditer(text), _MOST_HYPHENS) if "-" in text else ():
        head, tail = word_at(text, broken.start()).rstrip("-").lstrip("(“\"'«"), broken[1]
        if head.lower() in words("leftovers", "prefixes"):
            is_broken = not _SECOND_COMPOUND.match(text, broken.start(1) - 1)
        else:
            whole = rf"\b{re.escape(head)}-?{tail}\b"
            is_broken = tail in words("leftovers", "endings") or bool(re.search(whole, text, re.I))
        if is_broken and tail not in words("leftovers", "joining"):
            return Leftover("a word broken at a hyphen", f"{head}- {tail}")
    is_english = " the " in text[:_OPENING] or text.startswith("The ")
    if is_english and (found := (_SPLIT_AT_LIGATURE if "fi" in text else _LOST_LIGATURE).search(text)):
        return Leftover("a word that is damaged at “fi”, “ff” or “fl”", found[0].strip())
    if (joined := _RUN_TOGETHER.search(text)) and (word := word_at(text, joined.start())).count(".") == 1:
        is_name = word[0].isupper() or "/" in word or "@" in word  # Academia.Edu
        return None if is_name else Leftover("no space after a full stop", word)
    return None


def mixed_word(text: str) -> Leftover | None:
    """The first word in which a Latin letter stands for the Cyrillic one that looks the same, or the reverse."""
    if not _MIXED_WORD.search(text):
        return None
    wrong = [word for word in re.findall(r"[^\W\d_]+", text) if _in_one_alphabet(word) != word]
    if not wrong:
        return None
    mended = re.sub(r"[^\W\d_]+", lambda word: _in_one_alphabet(word[0]), text)
    return Leftover("Latin and Cyrillic letters in one word", wrong[0], mended)


def _in_one_alphabet(word: str) -> str:
    """The word in the alphabet of most of its letters, if the others all have twins there."""
    if len(word) < _SHORTEST_MIXED or not _MIXED_WORD.search(word) or not (word[1:].islower() or word.isupper()):
        return word
    if 2 * len(_CYRILLIC.findall(word)) > len(word):
        mended = word.translate(str.maketrans(_LATIN_TWINS, _CYRILLIC_TWINS))
    elif word[:-1].isascii():
        return word  # a Russian ending on a foreign name: в Excelе
    else:
        mended = word.translate(str.maketrans(_CYRILLIC_TWINS, _LATIN_TWINS))
    return word if _MIXED_WORD.search(mended) else mended
