"""Capitals, subtitles, closing punctuation and initial articles."""

import re
from collections.abc import Iterable

_SMALL_WORDS = frozenset(
    """
    Of The And In On For To With From At By An As Or But Into Between Among Through Its Their Is Are About After Before
    During Under Over Within Without Against Across Toward Towards Upon
    """.split()  # noqa: SIM905
)
_ABBREVIATIONS = frozenset(
    """
    co corp inc ltd bros assn assoc dept univ inst soc govt comp ed eds esq etc al ca approx vol vols no nos pt ser
    suppl rev misc illus ill fig figs anon ave blvd hwy apt ste bldg mt ft st rd in oz lb lbs yd mi km cm mm sq min sec
    hr hrs yr yrs doz gal prof gen col capt lt maj sgt gov sen rep hon pres adm cent geo chas thos jas jos benj
    jan feb mar apr jun jul aug sep sept oct nov dec ala ariz ark calif colo conn del fla ga ind kan kans ky la md
    mass mich minn miss mo mont neb nebr nev okla ore oreg pa tenn tex va vt wash wis wyo ont que alta sask mex
    penn penna wisc natl pty cie acad assocs agric dist div transl proc
    """.split()  # noqa: SIM905
)
# In small letters these are abbreviations only after a number, as in “9 x 12 in.”
_ALSO_WORDS = ("in", "no", "ill", "mass", "miss", "wash", "ore", "ark", "fig", "figs", "cent", "gal", "myth", "gym")
_ARTICLES = {
    "en": ("The", "An", "A"),
    "es": ("El", "La", "Los", "Las", "Un", "Una", "Unos", "Unas"),
    "fr": ("Le", "La", "Les", "L'", "L’", "Un", "Une"),
    "de": ("Der", "Die", "Das", "Ein", "Eine"),
    "it": ("Il", "Lo", "La", "Gli", "Le", "L'", "L’", "Un", "Uno", "Una"),
    "pt": ("O", "Os", "As", "Um", "Uma"),
    "nl": ("De", "Het", "Een"),
}
# Places whose names begin with an article.
_PROPER_NAME = re.compile(
    r"(?:Los (?:Alamos|Álamos|Angeles|Ángeles|Lunas|Ranchos|Ojos|Cerrillos|Gatos|Altos|Banos|Padillas|Griegos|Pinos)"
    r"|Las (?:Cruces|Vegas|Trampas|Palomas|Palmas|Animas|Golondrinas)|El (?:Paso|Salvador|Dorado|Morro|Rito|Malpais"
    r"|Vado|Prado|Centro|Cajon|Greco|Camino Real)|La (?:Paz|Jolla|Mesilla|Mesa|Plata|Luz|Cienega|Joya|Bajada|Habana"
    r"|Crosse|Junta|Fonda|Rochelle|Spezia)|Le (?:Havre|Mans|Corbusier)|The (?:Hague|Dalles|Bronx))\b",
    re.I,
)
# A title with one of these is in English, so a foreign article at its start belongs to a name: La Cueva mill.
_ENGLISH = re.compile(
    r"\b(?:of|the|and|from|at|near|with|street|road|church|school|mill|valley|river|canyon|ranch|house|building|depot"
    r"|county|mine|bridge|map|view|papers|family|expedition|New Mexico)\b|, (?-i:[A-Z]\. ?[A-Z]\.|[A-Z]{2}\b)",
    re.I,
)
_LETTER_A = re.compile(r"A (?:[&/+–-]|and\b|to [A-Z]\b|is for\b|[A-Z](?:\.| |$)|la\b|priori\b|posteriori\b|cappella\b)")
# A word that follows punctuation may open a subtitle, a sentence or a quoted title. U.S. and Farmers' end nothing.
_INNER_CAPITAL = re.compile(r"(?:(?<=[^\W_][ ,])|(?<=\w, |s['’] )|(?<=\.[A-Z]\. )(?!The|An))([A-Z][a-z]+)\b")
_CAPITALISED = re.compile("[A-Z][a-z]+")
_NAMED_THE = re.compile(r"\b[a-z]+ The(?= [A-Z])")  # a reading of The Pearl
_CAPITALS_OPENING = 8  # characters
_MOST_SMALL_LETTERS = 0.04
_WHOLE_WORD = re.compile(r"\b[^\W\d_]{2,}\b")
_ROMAN_NUMERAL = re.compile("[IVXL]+")
_UNSPEAKABLE = re.compile("^[B-DF-HJ-NP-TV-XZ]+$|[B-DF-HJ-NP-TV-XZ]{6}")
_FILE_ENDING = re.compile(
    r"\.(?:pdf|docx?|rtf|odt|txt|xlsx?|csv|pptx?|tiff?|jpe?g|jp2|png|gif|bmp|mp[34]|wav|mov|avi|zip|cpd|indd)$", re.I
)
_CODE = re.compile(r"[^\W_]_[^\W_]|\d{6}|[A-Za-z][-.]?0\d\d|^0\d\d+$|[a-z]{2}\d{3,}[a-z]|^[0-9a-f]{8}-[0-9a-f]{4}-")
_NAMED_BY_A_MACHINE = re.compile(r"Microsoft (?:Word|PowerPoint) - |(?:IMG|DSC[FN]?) \d{3,}$")
_COLON = re.compile(r"(?<![\s:])(?: +:(?!:) *|: +)(?=[^\s:])")


def capitals_fault(title: str) -> str | None:
    """Why a title is not in sentence case, if the evidence is strong. Proper names can't be told from other words."""
    words = re.findall(r"[^\W\d_]+", title) if title.isupper() else []
    if words and (
        any(len(word) > 6 for word in words)
        or sum(word.isalpha() for word in title.split()) > 2
        or (len(words) > 1 and any(len(word) > 4 or word.title() in _SMALL_WORDS for word in words))
    ):
        return "it is all in capitals"
    first = title.lstrip("\"'“‘«([¿¡").split(maxsplit=1)[:1]
    if first and first[0].islower() and re.fullmatch(r"[A-Za-zÀ-ɏА-я][^\d./_@)]*", first[0]):
        return "its first word has no capital"
    if sum(map(_SMALL_WORDS.__contains__, _CAPITALISED.findall(title))) < 2:
        return None  # without the slower search
    small = [word for word in _INNER_CAPITAL.findall(_NAMED_THE.sub("", title)) if word in _SMALL_WORDS]
    return f"words such as “{small[0]}” and “{small[1]}” have capitals" if len(small) > 1 else None


def words_in_capitals(text: str) -> int:
    """How many words the text has, if it is written in capitals. None count if it may be acronyms or a code."""
    # A formula's or a unit's small letters, and ß, are kept even by those who type in capitals.
    if not text[:_CAPITALS_OPENING].isupper() and not text[-_CAPITALS_OPENING:].isupper():
        return 0
    if sum(map(str.islower, text)) > _MOST_SMALL_LETTERS * len(text):
        return 0
    found = [word for word in _WHOLE_WORD.findall(text) if word.isupper() and not _ROMAN_NUMERAL.fullmatch(word)]
    spoken = [len(word) for word in found if not _UNSPEAKABLE.search(word)]
    if 2 * sum(spoken) < len(text) - text.count(" "):
        return 0
    # The fewer the words, the longer one of them must be to be no acronym.
    return len(found) if max(spoken) >= {1: 9, 2: 7, 3: 6}.get(len(spoken), 4) else 0


def is_file_name(title: str) -> bool:
    """Whether it is a file's name, or what a word processor or a camera calls one."""
    return _FILE_ENDING.search(title[-6:]) is not None or _NAMED_BY_A_MACHINE.match(title) is not None


def is_code(title: str) -> bool:
    """Whether it is an identifier, or a file's name without its ending. “1984” and “B-52” are titles."""
    return " " not in title and title.isascii() and _CODE.search(title) is not None and "://" not in title


def with_spaced_colons(title: str) -> str:
    """The title with ` : ` before each subtitle. A colon with no space by it, or between small numbers, stays."""

    def spaced(match: re.Match[str]) -> str:
        before, after = title[max(match.start() - 8, 0) : match.start()], title[match.end() : match.end() + 40]
        ratio = re.search(r"(?<![\w.])\d{1,3}$", before) and re.match(r"\d[\d,]*\b", after)
        link = re.search(r"\b(?:https?|doi|urn)$", before, re.I)
        return match[0] if ratio or link or after[0] in ")/" or not before else " : "

    return _COLON.sub(spaced, title) if ":" in title else title


def capitalised_subtitle_article(title: str) -> str | None:
    """The article that opens a subtitle with a capital, unless it is part of a name."""
    for match in re.finditer(r"(?:\s:\s*|:\s+)(The|An|A) (?=\S)", title) if ":" in title else ():
        subtitle = title[match.start(1) :]
        if not _LETTER_A.match(subtitle) and not _PROPER_NAME.match(subtitle):
            return match[1]
    return None


def without_closing_punctuation(text: str) -> str:
    """The text without its last mark. Initials, abbreviations, an ellipsis, `?` and `!` keep theirs."""
    if text.endswith((",", ";", ":", " /")):
        return text if re.search(r"&#?\w+;$", text) else text.rstrip(",;:/ ")
    if not text.endswith(".") or text.endswith(("..", ". .")):
        return text
    word = re.split(r"[\s(\[/-]", text[:-1])[-1]
    if re.fullmatch("[IVX]+", word) and re.search(r"\b[IVX]+\.", text[: -len(word) - 1]):
        return text  # the last of some numbered parts: I.; II.; III.
    letters = word.lstrip("0123456789")
    if letters in _ALSO_WORDS and not re.search(r"\d\s?$", text[: -len(letters) - 1]):
        return text[:-1]
    is_ordinary = re.fullmatch(r"\d+(?:s|st|nd|rd|th|D)", word)  # 1990s, 20th, 3D
    abbreviated = (letters.isalpha() and not is_ordinary) and (
        len(letters) == 1 or letters.lower() in _ABBREVIATIONS or re.fullmatch("[A-Z]?[b-df-hj-np-tv-xz]+", letters)
    )
    return text if abbreviated or re.fullmatch(r"(?:[^\W\d_]{1,4}\.)+[^\W\d_]{1,4}", word) else text[:-1].rstrip()


def without_initial_article(title: str, languages: Iterable[str]) -> str:
    """The title without a leading article, in English or in one of these languages (two-letter codes)."""
    if title.startswith("["):  # a title that the cataloguer supplied
        return "[" + without_initial_article(title[1:], languages) if title[1:2].isalpha() else title
    if _PROPER_NAME.match(title) or _LETTER_A.match(title):
        return title
    for article in (article for code in ("en", *languages) for article in _ARTICLES.get(code, ())):
        opening = article if article.endswith(("'", "’")) else f"{article} "
        rest = title[len(opening) :].lstrip()
        if rest and title[: len(opening)].lower() == opening.lower():
            is_acronym = title[:2].isupper() and title[:2].isalpha() and not title.isupper()
            if article not in _ARTICLES["en"] and (is_acronym or (rest[0].isupper() and _ENGLISH.search(rest))):
                return title
            return rest[0].upper() + rest[1:] if rest.split()[0].islower() else rest
    return title
