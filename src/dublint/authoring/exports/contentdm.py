"""A CONTENTdm collection's field properties, as a table to copy into its administration pages."""

import re

from dublint.authoring.exports.base import ExportedFile, Omission, entered_fields, is_mandatory, omissions, table_bytes
from dublint.authoring.sentences import Sentence
from dublint.formats.dublin_core import terms
from dublint.profile import ELEMENTS, FieldSpec, Profile
from dublint.profile.privacy import privacy_of

MOST_FIELDS = 125
LONGEST_NAME = 60

_HEADINGS = ("Field name", "DC map", "Data type", "Large", "Search", "Hide", "Required", "Vocab", "Terms", "Default")
_NOT_IN_A_NAME = re.compile(r'[\\/:*?"<>|]+')
_UNSEARCHED = ("uri", "handle", "file-size", "number", "media-type", "media-type-and-extent")


def field_properties(profile: Profile, suffix: str) -> ExportedFile:
    """A row for each field that cataloguers fill in, with the settings that CONTENTdm asks for."""
    fields = entered_fields(profile)
    rows = [_row(profile, described, name) for name, described in fields.items()]

    def expresses(context: str | None, _: Profile, name: str, said: Sentence) -> bool:
        held = {"obligation": _is_required(profile, name), "kind": _is_date(profile.spec(name)), "terms": True}
        return context is None and name in fields and held.get(said.topic, False)

    remarks = []
    if len(rows) > MOST_FIELDS:
        remarks.append(Omission(f"A collection has at most {MOST_FIELDS} fields, and this table has {len(rows)}."))
    return ExportedFile(table_bytes([_HEADINGS, *rows], suffix), omissions(profile, expresses, remarks))


def _row(profile: Profile, described: Profile, name: str) -> list[str]:
    spec, hidden = described.spec(name), privacy_of(described).hides_field(name)
    switches = (spec.kind == "prose", not hidden and spec.kind not in _UNSEARCHED, hidden, _is_required(profile, name))
    return [
        " ".join(_NOT_IN_A_NAME.sub(" ", spec.label).split())[:LONGEST_NAME],
        "None" if hidden else _dc_map(described, name),
        "Date" if _is_date(spec) else "Text",
        *("Yes" if on else "No" for on in (*switches, spec.terms)),
        "; ".join(spec.terms),
        spec.default or "",
    ]


def _is_required(profile: Profile, name: str) -> bool:
    return is_mandatory(profile, name) and not profile.spec(name).one_of


def _is_date(spec: FieldSpec) -> bool:
    """CONTENTdm's date type would refuse EDTF's marks."""
    return spec.kind == "date" and spec.date_form in ("year-month-day", "w3cdtf")


def _dc_map(profile: Profile, name: str) -> str:
    """Such as Title, or Relation-Is Part Of."""
    term, element = terms.term_of(profile, name), terms.xml_name(profile, name, simple=True)
    if term is None or element is None:
        return "None"
    if term.name in ELEMENTS or term.name == "license":
        return element.name.title()
    return f"{element.name.title()}-{re.sub('(?=[A-Z])', ' ', term.name).title()}"
