"""A DC Tabular Application Profile (DCTAP), and its words for properties and datatypes."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote, unquote

from dublint.authoring import regexes, sentences
from dublint.authoring.exports.base import ExportedFile, Omission, is_mandatory, omissions, table_bytes
from dublint.authoring.sentences import Sentence, severity_of
from dublint.formats.dublin_core import terms
from dublint.profile import ELEMENTS, FieldSpec, Profile, load_profile
from dublint.profile.schema import FIELD_NAME

_HEADINGS = (
    "shapeID", "shapeLabel", "propertyID", "propertyLabel", "mandatory", "repeatable", "valueNodeType",
    "valueDataType", "valueConstraint", "valueConstraintType", "valueShape", "note",
)  # fmt: skip

_DUBLIN_CORE = re.compile(
    r"(?:(?:dc|dce|dc11|dct|dcterms?|terms):|https?://purl\.org/dc/(?:terms|elements/1\.1)/)(\w+)", re.IGNORECASE
)
_EDTF = "http://id.loc.gov/datatypes/edtf/EDTF"
XSD_DATES = {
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


class _Constraint(NamedTuple):
    value: str = ""
    type: str = ""
    rule: str = ""


def dctap(profile: Profile, suffix: str) -> ExportedFile:
    """A table with one shape for the profile, and a complete shape for each context whose rules differ."""
    usual = list(_rows(profile))
    rows = [["dublint:Record", profile.title, *row] for row in usual]
    remarks = []
    for context in profile.contexts:
        if (own := list(_rows(profile.within([context])))) != usual:
            title = profile.context_title(context)
            rows += [[f":{context}", title, *row] for row in own]
            if when := profile.contexts[context].when:
                remarks.append(Omission(f"Its shape applies when {profile.describe(when)}.", context=title))

    def expresses(_: str | None, inside: Profile, name: str, said: Sentence) -> bool:
        spec = inside.spec(name)
        return any(one.rule == said.rule for one in _constraints(inside, name)) or {
            "obligation": is_mandatory(inside, name) and not (spec.one_of or spec.supplied),
            "repeatable": True,
            "kind": spec.kind == "uri" or (bool(_datatype_of(spec)) and spec.date_form != "w3cdtf-or-range"),
            "date-precision": spec.kind == "date",
        }.get(said.topic, False)

    return ExportedFile(table_bytes([_HEADINGS, *rows], suffix), omissions(profile, expresses, remarks))


def _rows(profile: Profile) -> Iterator[list[str]]:
    """A row holds one constraint, so a field with several has several rows."""
    for name, spec in profile.fields.items():
        start = [
            _property_of(profile, name),
            " ".join(spec.label.split()),
            str(is_mandatory(profile, name)).lower(),
            str(spec.repeatable).lower(),
            "IRI" if spec.kind == "uri" else "literal",
            _datatype_of(spec),
        ]
        note = " ".join(sentences.definition(profile, name).split())
        for constraint in _constraints(profile, name) or [_Constraint()]:
            # DCTAP has no column for severities, and a column of our own would draw warnings from its readers.
            severity = severity_of(profile, constraint.rule, name) if constraint.rule else "error"
            remark = f" (severity: {severity})" if severity != "error" else ""
            yield [*start, constraint.value, constraint.type, "", (note + remark).strip()]


def _constraints(profile: Profile, name: str) -> list[_Constraint]:
    spec, found = profile.spec(name), []
    if len(spec.terms) == 1:
        found.append(_Constraint(spec.terms[0], "", "unknown-term"))
    elif spec.terms and not any("|" in term for term in spec.terms):
        # Spaces are what DCMI's own reader expects, so they serve wherever they can.
        joint = "|" if any(re.search(r"[\s,;]", term) for term in spec.terms) else " "
        found.append(_Constraint(joint.join(spec.terms), "picklist", "unknown-term"))
    if spec.pattern:
        found.append(_Constraint(regexes.exported(spec.pattern), "pattern", "pattern"))
    for count, type in ((spec.min_length, "minLength"), (spec.max_length, "maxLength")):
        if count:
            found.append(_Constraint(str(count), type, "length"))
    return [one for one in found if severity_of(profile, one.rule, name)]


def _property_of(profile: Profile, name: str) -> str:
    """A DCMI term where that would be read back as this very field, and otherwise the field's own IRI."""
    term = terms.term_of(profile, name)
    if term and term.exact and (field_of(f"dcterms:{term.name}") or "").lower() == name:
        return f"dcterms:{term.name}"
    return terms.FIELDS + quote(profile.spelling(name), safe="")


def field_of(property: str) -> str | None:
    """The field that a propertyID stands for. A DCMI term gets the name that DSpace uses, such as dc.date.issued."""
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


def _datatype_of(spec: FieldSpec) -> str:
    if spec.kind != "date":
        return _DATATYPES.get(spec.kind, "")
    if spec.date_form == "year-month-day" or spec.date_precision:
        return " ".join(f"xsd:{one}" for one in XSD_DATES[spec.date_precision])
    return "dcterms:W3CDTF" if spec.date_form == "w3cdtf" else _EDTF
