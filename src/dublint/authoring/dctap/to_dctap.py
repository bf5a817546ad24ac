"""A DC Tabular Application Profile: one shape for the profile, and a whole shape for each context that differs."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dublint.authoring import expressions, sentences
from dublint.authoring.dctap.terms import datatype_of, property_of
from dublint.authoring.omissions import Export, Omission, context_title, omissions
from dublint.authoring.sentences import Sentence, severity_of
from dublint.authoring.sheets import table_bytes
from dublint.profile import Profile

_HEADINGS = (
    "shapeID", "shapeLabel", "propertyID", "propertyLabel", "mandatory", "repeatable", "valueNodeType",
    "valueDataType", "valueConstraint", "valueConstraintType", "valueShape", "note",
)  # fmt: skip


class _Constraint(NamedTuple):
    value: str = ""
    type: str = ""
    rule: str = ""


def dctap(profile: Profile, suffix: str) -> Export:
    usual = list(_rows(profile))
    rows = [["dublint:Record", profile.title, *row] for row in usual]
    remarks = []
    for context in profile.contexts:
        if (own := list(_rows(profile.within([context])))) != usual:
            title = context_title(profile, context)
            rows += [[f":{context}", title, *row] for row in own]
            if when := profile.contexts[context].when:
                remarks.append(Omission(f"Its shape applies when {profile.describe(when)}.", context=title))

    def expresses(context: str | None, name: str, said: Sentence) -> bool:
        inside = profile.within([context] if context else [])
        spec = inside.spec(name)
        return any(one.rule == said.rule for one in _constraints(inside, name)) or {
            "obligation": _is_mandatory(inside, name) and not (spec.one_of or spec.supplied),
            "repeatable": True,
            "kind": spec.kind == "uri" or (bool(datatype_of(spec)) and spec.date_form != "w3cdtf-or-range"),
            "date-precision": spec.kind == "date",
        }.get(said.topic, False)

    return Export(table_bytes([_HEADINGS, *rows], suffix), omissions(profile, expresses, remarks))


def _is_mandatory(profile: Profile, name: str) -> bool:
    return profile.spec(name).obligation == "required" and severity_of(profile, "missing-required", name) == "error"


def _rows(profile: Profile) -> Iterator[list[str]]:
    """A row holds one constraint, so a field with several has several rows."""
    for name, spec in profile.fields.items():
        start = [
            property_of(profile, name),
            " ".join(spec.label.split()),
            str(_is_mandatory(profile, name)).lower(),
            str(spec.repeatable).lower(),
            "IRI" if spec.kind == "uri" else "literal",
            datatype_of(spec),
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
        found.append(_Constraint(expressions.written(spec.pattern), "pattern", "pattern"))
    for count, type in ((spec.min_length, "minLength"), (spec.max_length, "maxLength")):
        if count:
            found.append(_Constraint(str(count), type, "length"))
    return [one for one in found if severity_of(profile, one.rule, name)]
