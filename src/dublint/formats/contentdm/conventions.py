"""CONTENTdm's habits, which its text exports, its XML and its OAI-PMH output share."""

import re

from dublint.formats.registry import REFERENCE_URL
from dublint.formats.tables.cells import CellSyntax
from dublint.model import Trait
from dublint.profile import Profile, element_of

_LIST_KINDS = frozenset({"subject", "name", "language", "language-code", "language-name", "dspace-language"})
_TERMS = CellSyntax("", None, None, pipes=False, separator=";")

# The columns that an export adds, by their letters in lower case, each with its key in Record.extra.
_HOUSEKEEPING = {
    "OCLC number": ("cdmoclc", "dmoclcno"),
    "Date created": ("cdmcreated", "dmcreated"),
    "Date modified": ("cdmmodified", "dmmodified"),
    REFERENCE_URL: ("viewerurl",),
    "Thumbnail URL": (),
    "CONTENTdm access": ("cdmaccess", "dmaccess"),
    "CONTENTdm number": ("cdmid", "dmrecord"),
    "CONTENTdm file name": ("cdmfile",),
    "Full resolution": ("archivalfile", "fullrs"),
    "CONTENTdm file path": ("cdmpath",),
}
SCANS_FOLDER = "Scans"  # of a compound object, beside its import file
TEXT_SUFFIXES = (".txt", ".tsv")  # by which an output asks for a compound object's import file without its scans
NUMBER = "CONTENTdm number"
FILE_NAME = "CONTENTdm file name"
_BY_LETTERS = {
    letters: name for name, others in _HOUSEKEEPING.items() for letters in (name.lower().replace(" ", ""), *others)
}


def housekeeping_name(heading: str) -> str | None:
    """The usual name of an export's own column or tag, such as “Date created” for cdmcreated."""
    return _BY_LETTERS.get(re.sub(r"[\W_]+", "", heading.lower()))


def is_list(profile: Profile, field: str) -> bool:
    """Whether semicolons separate this field's values in a CONTENTdm file. Elsewhere they are punctuation."""
    stated = profile.separator(field)
    if stated is not None:
        return stated.strip() == ";"
    return profile.spec(field).kind in _LIST_KINDS or element_of(profile.meaning(field)) == "dc.type"


def is_unsplit_list(profile: Profile, field: str, traits: Trait) -> bool:
    """Whether the field's values are whole lists. A reader does not split a column on the strength of a guess."""
    return Trait.CONTENTDM in traits and profile.guess(field) is not None and is_list(profile, field)


def split_terms(text: str) -> list[str]:
    """The terms of a list, without the spaces around its semicolons and without empty ones."""
    return [term.text for term in _TERMS.read(text)[0]] if ";" in text else [text]
