"""Rules that hold one field against another, or against set values."""

import re
from collections.abc import Sequence

from dublint.model import Fix, Record
from dublint.profile import templates
from dublint.profile.conditions import compile_condition, either, fields_in
from dublint.rules.filling import render
from dublint.rules.presence import misplaced
from dublint.rules.rule import FieldContext, Problem, RecordCheck, RecordContext, fails, passes, record_rule

_ONLY_IF = "only-if: {dc.type: Thesis}"
_HEADING = "must-include: ['Theses ({dc.description.program})']"


def _comparable(text: str) -> str:
    """Capitals, a closing full stop and the spaces around a heading's dashes are faults for other rules."""
    return re.sub(r"\s*--\s*", " -- ", " ".join(text.casefold().split())).rstrip(".;")


@record_rule(
    "only-if",
    "warning",
    fails("dc.description.degree", "Ph.D.", None, _ONLY_IF, {"dc.type": "Book"}),
    passes("dc.description.degree", "Ph.D.", _ONLY_IF, {"dc.type": "Thesis"}),
    reads=lambda spec: fields_in(spec.only_if) if spec.only_if else (),
)
def only_if(field: FieldContext) -> RecordCheck | None:
    """A field has a value although its `only-if` condition does not hold."""
    condition = field.spec.only_if
    if condition is None:
        return None
    holds = compile_condition(condition)
    advice = f"it is only for use when {field.profile.describe(condition)}"
    found = misplaced(field, f"{field.label} may not suit this record", advice)
    return lambda record, context: () if holds(record, context.contexts) else found(record, context)


@record_rule(
    "differs-from",
    "warning",
    fails("dc.date.copyright", "1983", None, "differs-from: dc.date.issued", {"dc.date.issued": "1983"}),
    passes("dc.date.copyright", "1981", "differs-from: dc.date.issued", {"dc.date.issued": "1983"}),
    reads=lambda spec: [spec.differs_from] if spec.differs_from else [],
)
def differs_from(field: FieldContext) -> RecordCheck | None:
    """A field repeats the one named in its `differs-from`, and so is not needed."""
    other = field.spec.differs_from
    if other is None:
        return None
    problem = f"{field.label} is the same as {field.profile.label(other)}"

    def check(record: Record, _: RecordContext) -> list[Problem]:
        theirs = {_comparable(text) for text in record.texts(other)}
        return [
            Problem(problem, "give it only when it differs", None, position)
            for position, value in enumerate(record.fields[field.name])
            if _comparable(value.text) in theirs
        ]

    return check


@record_rule(
    "must-include",
    "error",
    fails("dc.publisher", "Quay Press", "Harbour College", "must-include: [Harbour College]"),
    fails("dc.subject", "", "Theses (Finance)", _HEADING, {"dc.description.program": "Finance"}),
    passes("dc.publisher", "Quay Press||Harbour College", "must-include: [Harbour College]"),
    passes("dc.subject", "Theses (History)", _HEADING),
    when="always",
    aspect="completeness",
)
def must_include(field: FieldContext) -> RecordCheck | None:
    """A field lacks a value that is listed in its `must-include`.

    The value may be a template. Where the record lacks what the template needs, any text may take that place.
    """
    if not field.spec.must_include or (field.is_page and field.spec.level not in ("page", "both")):
        return None

    def check(record: Record, context: RecordContext) -> list[Problem]:
        present = [_comparable(text) for text in record.texts(field.name)]
        problems = []
        for template in field.spec.must_include:
            wanted = render(template, field, record, context)
            shown = templates.render(template, lambda slot: f"<{field.profile.label(slot)}>")
            if wanted:
                included = _comparable(wanted) in present
            else:
                outline = templates.as_regex(_comparable(template), lambda _: ".+")
                included = any(re.fullmatch(outline, text) for text in present)
            if not included:
                fix = Fix((wanted,), "fill") if wanted and (field.spec.repeatable or not present) else None
                problems.append(Problem(f"{field.label} does not include “{shown}”", f"add “{wanted or shown}”", fix))
        return problems

    return check


@record_rule(
    "must-mention",
    "error",
    fails("dc.description", "Submitted by staff", None, "must-mention: [Submitted, Approved]"),
    passes("dc.description", "Submitted by staff||Approved by staff", "must-mention: [Submitted, Approved]"),
)
def must_mention(field: FieldContext) -> RecordCheck | None:
    """A field has values, but one of its `must-mention` phrases is in none of them."""
    if not field.spec.must_mention or (field.spec.supplied and field.stage == "new"):
        return None

    def check(record: Record, _: RecordContext) -> Sequence[Problem]:
        whole = "\n".join(record.texts(field.name)).casefold()
        lacking = [f"“{phrase}”" for phrase in field.spec.must_mention if phrase.casefold() not in whole]
        return [Problem(f"{field.label} is incomplete", f"no value says {either(lacking)}")] if lacking else ()

    return check
