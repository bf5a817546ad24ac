"""DCTAP's words for properties and datatypes, in both directions."""

import re
from urllib.parse import quote, unquote

from dublint.authoring.draft import Settings
from dublint.formats.dublin_core import terms
from dublint.profile import ELEMENTS, FieldSpec, Profile, load_profile
from dublint.profile.schema import FIELD_NAME

_DUBLIN_CORE = re.compile(
    r"(?:(?:dc|dce|dc11|dct|dcterms?|terms):|https?://purl\.org/dc/(?:terms|elements/1\.1)/)(\w+)", re.IGNORECASE
)
_EDTF = "http://id.loc.gov/datatypes/edtf/EDTF"
_XSD_DATES = {
    None: ("gYear", "gYearMonth", "date"),
    "year": ("gYear",),
    "month": ("gYearMonth", "date"),
    "day": ("date",),
}
_DATATYPES = {
    "number": "xsd:decimal",
    "language-code": "xsd:language",
    "dspace-language": "xsd:language",
    "media-type": "dcterms:IMT",
}
_KINDS = {
    "number": r"decimal|integer|int|long|float|double|(non)?(negative|positive)integer",
    "language-code": r"language|rfc\d{4}|iso639-\d",
    "media-type": "imt",
    "uri": "anyuri|uri",
    "": "string|langstring|literal|normalizedstring|token",
}


def property_of(profile: Profile, name: str) -> str:
    """A DCMI term where that would be read back as this very field, and otherwise the field's own IRI."""
    term = terms.term_of(profile, name)
    if term and term.exact and (field_of(f"dcterms:{term.name}") or "").lower() == name:
        return f"dcterms:{term.name}"
    return terms.FIELDS + quote(profile.spelling(name), safe="")


def field_of(property: str) -> str | None:
    """The field's name. A DCMI term gets the name that DSpace and most spreadsheets use, such as dc.date.issued."""
    shared = load_profile()
    if found := _DUBLIN_CORE.fullmatch(property):
        term = f"dcterms.{found[1].lower()}"
        if found[1].lower() in ELEMENTS:
            return f"dc.{found[1].lower()}"
        return shared.spelling(shared.meaning(term)) if term in shared.fields else f"dcterms.{found[1]}"
    if property.startswith(terms.FIELDS):
        name = unquote(property.removeprefix(terms.FIELDS))
    elif "://" in property or property.count(":") > 1:
        name = "local." + re.split("[/#:]", property.rstrip("/#"))[-1]
    elif re.search(r"\w[:.]\w", property):
        name = property.replace(":", ".")
    else:
        name = shared.field_for(property) or "local." + "-".join(re.findall(r"\w+", property))
    return name if FIELD_NAME.fullmatch(name) else None


def datatype_of(spec: FieldSpec) -> str:
    if spec.kind != "date":
        return _DATATYPES.get(spec.kind, "")
    if spec.date_form == "year-month-day" or spec.date_precision:
        return " ".join(f"xsd:{one}" for one in _XSD_DATES[spec.date_precision])
    return "dcterms:W3CDTF" if spec.date_form == "w3cdtf" else _EDTF


def settings_of(datatypes: str) -> Settings | None:
    """What a cell of alternative datatypes asks of a value. None if Dublint has no such kind."""
    names = {re.split("[:/#]", one)[-1].lower() for one in re.split(r"[\s,;|]+", datatypes) if one}
    if not names or any(re.fullmatch(_KINDS[""], name) for name in names):
        return {}
    for precision, types in _XSD_DATES.items():
        if names == {one.lower() for one in types}:
            return {"kind": "date", "date-form": "year-month-day"} | (
                {"date-precision": precision} if precision else {}
            )
    if names <= {"gyear", "gyearmonth", "date", "datetime", "w3cdtf", "edtf"}:
        return {"kind": "date", "date-form": "edtf" if "edtf" in names else "w3cdtf"}
    kind = next((kind for kind, types in _KINDS.items() if all(re.fullmatch(types, name) for name in names)), None)
    return {"kind": kind} if kind else None
