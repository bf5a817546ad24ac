"""What a column's heading means, and which row holds the headings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dublint.formats.contentdm.conventions import housekeeping_name
from dublint.formats.contentdm.headless_export import implied_header
from dublint.io.tables.grid import Row, Score
from dublint.profile import Profile

MAX_HEADING_CHARACTERS = 300

DOTTED = re.compile(r"[A-Za-z][\w-]*(?:\.[A-Za-z][\w-]*){1,2}", re.ASCII)
FILE_HEADING = re.compile(
    r"(?:(?:object[ _]?)?file[ _-]?names?|bitstreams?|files?)(?:[ _]?\d+)?(?P<options>__.+)?|(?P<bundle>bundle:.+)",
    re.IGNORECASE,
)
# The housekeeping columns of the sheets that Dublint writes.
OWN_PREFIXES = ("record:", "extra:")

_USUAL_SCHEMAS = ("dc.", "dcterms.", "local.", "thesis.", "etd.", "dspace.")
_SPECIAL = frozenset({"id", "collection", "action", "handle", "cdm_lvl", "cdm_lvl_name"})
_TAG = re.compile(r"\s*\[([^\[\]]*)\](?=[\s_#(]*\d*\)?$)")
_LANGUAGE = re.compile(r"|\*|[A-Za-z]{2,3}(?:[_-][A-Za-z\d]{2,8})*")
# The spelling of the dspace-csv-archive packager: dc.title en
_SPACED_TAG = re.compile(rf"({DOTTED.pattern}) ([a-z]{{2}}(?:[_-][A-Z]{{2}})?)", re.ASCII)
_NUMBERED = re.compile(r"(.*[^\W\d_]\)?)([\s_.#-]*\(?)\d{1,3}\)?")
_REMARK = re.compile(r"\s*[(\[](?:required|optional|mandatory|recommended|repeatable|yyyy)[^()]*[)\]]$", re.IGNORECASE)


class Heading(NamedTuple):
    """A heading, read as the name of a field."""

    field: str
    spelling: str | None = None  # None for a label, which is not the field's name
    lang: str | None = None
    known: bool = False
    dotted: bool = False  # written as DSpace writes a field's name


def bare(heading: str) -> str:
    """Without the white space, quotation marks and byte-order marks around it."""
    return " ".join(heading.replace("\ufeff", "").replace("\u200b", "").split()).strip("\"'“” ")


def tagged(name: str, lang: str | None) -> str:
    return name if lang is None else f"{name}[{lang}]"


def has_slipped_case(name: str) -> bool:
    """Registries differ over dc.rightsHolder, but no part of a common field's name starts with a capital."""
    return any(part[:1].isupper() for part in name.split("."))


def read_heading(heading: str, profile: Profile) -> Heading:
    text = _REMARK.sub("", bare(heading)[:MAX_HEADING_CHARACTERS])
    lang = None
    if (tag := _TAG.search(text)) and (_LANGUAGE.fullmatch(tag[1].strip()) or DOTTED.fullmatch(text[: tag.start()])):
        lang, text = tag[1].strip(), text[: tag.start()] + text[tag.end() :]
    elif (spaced := _SPACED_TAG.fullmatch(text)) and text.lower().startswith(_USUAL_SCHEMAS):
        text, lang = spaced.groups()
    field = _field(text, profile)
    if not field and (numbered := _NUMBERED.fullmatch(text)):
        stem, gap = numbered.groups()
        # dc.identifier.isbn13 and local.note_2 are names in their own right.
        is_dotted = DOTTED.fullmatch(stem)
        if (_field(stem, profile) and (gap or not is_dotted)) or (is_dotted and not DOTTED.fullmatch(text)):
            text, field = stem, _field(stem, profile)
    name = field or text.lower()
    is_name = name == text.lower()
    dotted = is_name and bool(DOTTED.fullmatch(text))
    return Heading(name, text if is_name else None, lang, field is not None, dotted)


def _field(text: str, profile: Profile) -> str | None:
    field = profile.field_for(text)
    name = text.lower()
    # To a repository, dc.rightsholder and dc.rights.holder are two fields.
    if field and field != name and DOTTED.fullmatch(text) and field.replace(".", "") == name.replace(".", ""):
        return None
    return field


class HeadingScore:
    """Counts the different known headings in a row."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._known: dict[str, bool] = {}

    def __call__(self, cells: Sequence[str]) -> int:
        return sum(self._is_known(cell) for cell in set(cells) if 0 < len(cell) <= 100)

    def _is_known(self, cell: str) -> bool:
        if cell not in self._known:
            text = bare(cell).lower()
            self._known[cell] = not re.search("[,;|\t]", cell.strip()) and bool(
                text in _SPECIAL
                or text.startswith((*OWN_PREFIXES, *_USUAL_SCHEMAS))
                or FILE_HEADING.fullmatch(text)
                or housekeeping_name(text)
                or read_heading(cell, self._profile).known
            )
        return self._known[cell]


class SecondHeader:
    """Tells a further row of headings from a record. Nearly every record is ruled out by its first two cells."""

    def __init__(self, header: Sequence[str], profile: Profile) -> None:
        self._header = header
        self._profile = profile
        shared = profile.shared or profile
        names = {text for one in (profile, shared) for name in one.fields for text in (name, one.label(name).lower())}
        self._words = frozenset({*names, *(bare(heading).lower() for heading in header), *_SPECIAL, "filename"}) - {""}

    def __call__(self, cells: Sequence[str]) -> bool:
        if self._words.isdisjoint([cell[:MAX_HEADING_CHARACTERS].lower().strip() for cell in cells[:2]]):
            return False
        filled = [cell for cell in cells if cell.strip()]
        score = HeadingScore(self._profile)
        headings = len({cell for cell in filled if bare(cell).lower() in self._words or score([cell])})
        # A type may be “Abstract” and a title “Description”, so two such words need more to show for them.
        repeats_one = any(cell.strip() and cell == heading for cell, heading in zip(cells, self._header, strict=False))
        if headings > 2 or (headings == 2 and repeats_one):
            return headings > len(filled) / 2
        return headings == len(filled) == len(cells) == 2


def find_header(rows: Sequence[Row], score: Score) -> Row | None:
    """The row with the most known headings, or else the first that is about as wide as the table."""
    if not rows:
        return None
    if implied := implied_header(rows[0]):
        return implied
    filled = [sum(bool(cell.strip()) for cell in row.cells) for row in rows]
    usual = sorted(filled)[len(filled) // 2]
    first_wide = next(at for at, count in enumerate(filled) if count > usual / 2 and count >= min(2, max(filled)))
    scores: list[int] = []
    for row in rows:
        scores.append(score(row.cells))
        # Once a full row is mostly headings, only the next can do better: field names under their labels.
        if len(scores) > 1 and scores[-2] > max(2, filled[len(scores) - 2] / 2) and filled[len(scores) - 2] >= usual:
            break
    best = scores.index(max(scores))
    # One known word further down is a value, such as the type “Abstract”, unless nothing above it is known.
    if scores[best] > 1 or (scores[best] and (best == 0 and not rows[0].cells[1:])):
        return rows[best]
    return rows[best if scores[best] and filled[best] >= usual and best <= first_wide else first_wide]
