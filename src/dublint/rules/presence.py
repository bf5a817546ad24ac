"""Which fields a record must have, may have, and may repeat."""

import re
from collections.abc import Sequence

from dublint.model import Fix, Record, Trait, Value
from dublint.profile import FieldSpec, element_of
from dublint.profile.conditions import compile_condition, either, fields_in, has_value
from dublint.rules.equivalent_fields import stand_ins
from dublint.rules.filling import fill_for
from dublint.rules.rule import (
    FieldContext,
    Problem,
    RecordCheck,
    RecordContext,
    ValueCheck,
    fails,
    passes,
    record_rule,
    safe,
    suggested,
)

_ONE_OF = "obligation: required, one-of: [dc.date.created]"
_BETWEEN_VALUES = re.compile(r"\s*[;|]\s*|,\s+|\s+[&/]\s+")
_LONGEST_LIST = 300
_REQUIRED_IF = "required-if: {dc.type: Thesis}"


def _consulted(spec: FieldSpec) -> set[str]:
    return {*spec.one_of, *(fields_in(spec.required_if) if spec.required_if else ())}


def _demanded(field: FieldContext) -> bool:
    """Pages are asked only for what the profile asks of pages, and new records not for what deposit supplies."""
    at_level = field.spec.level in ("page", "both") if field.is_page else field.spec.level != "page"
    return at_level and not (field.spec.supplied and field.stage == "new")


def _missing(field: FieldContext, problem: str, advice: str) -> RecordCheck:
    others = stand_ins(field)
    depends_on_record = field.spec.template or field.spec.page_template
    if alternatives := [name for name in field.spec.one_of if name != field.name and not name.endswith(".*")]:
        advice += f", or give {either([field.profile.label(name) for name in alternatives])}"
    found = (Problem(problem, advice, fill_for(field, Record(), RecordContext())),)

    def check(record: Record, context: RecordContext) -> Sequence[Problem]:
        for name in others:
            if (name in record.fields or name[-1] == "*") and has_value(record, name):
                return ()
        return (Problem(problem, advice, fill_for(field, record, context)),) if depends_on_record else found

    return check


@record_rule(
    "missing-required",
    "error",
    fails("dc.rights", "", "In copyright", "obligation: required, default: In copyright"),
    fails("dc.description.degree", "", None, _REQUIRED_IF, {"dc.type": "Thesis"}),
    passes("dc.description.degree", "", _REQUIRED_IF, {"dc.type": "Book"}),
    passes("dc.date.issued", "", _ONE_OF, {"dc.date.created": "1983"}),
    passes("dc.creator", "", "obligation: required-if-applicable"),
    when="empty",
    reads=_consulted,
    aspect="completeness",
)
def missing_required(field: FieldContext) -> RecordCheck | None:
    """A field is empty although it is `required`, or its `required-if` condition holds.

    Any field in `one-of` will do instead. A `supplied` field is demanded only once the record is archived. Whether
    a `required-if-applicable` field applies can't be told from a record, so it is never demanded.
    """
    spec = field.spec
    if not _demanded(field):
        return None
    if spec.obligation == "required":
        advice = "the repository should have supplied it" if spec.supplied else "it is required, so enter it"
        return _missing(field, f"{field.label} is missing", advice)
    if spec.required_if is None:
        return None
    holds = compile_condition(spec.required_if)
    missing = _missing(
        field, f"{field.label} is missing", f"it is required when {field.profile.describe(spec.required_if)}"
    )
    return lambda record, context: missing(record, context) if holds(record, context.contexts) else ()


@record_rule(
    "missing-recommended",
    "note",
    fails("dc.description.abstract", "", None, "obligation: recommended"),
    passes("dc.subject", "", "obligation: recommended-if-applicable"),
    when="empty",
    reads=lambda spec: spec.one_of,
    aspect="completeness",
)
def missing_recommended(field: FieldContext) -> RecordCheck | None:
    """A `recommended` field is empty."""
    if field.spec.obligation != "recommended" or not _demanded(field):
        return None
    return _missing(field, f"{field.label} is recommended", "add it if you can")


def _second_occurrences(record: Record, name: str) -> list[int]:
    """Values in other languages, or with other authority keys, are other values."""
    values = record.fields[name]
    if len({value.text.strip() for value in values}) == len(values):
        return []
    # CONTENTdm maps several local fields to one element, and each of them may rightly say the same.
    by_slot = Trait.CONTENTDM in record.traits
    seen, repeats = set(), []
    for position, value in enumerate(values):
        key = (value.text.strip(), value.lang or None, value.authority, by_slot and value.slot)
        if key in seen and key[0]:
            repeats.append(position)
        seen.add(key)
    return repeats


def _removal(field: FieldContext, record: Record, position: int) -> Fix:
    """Two people can share a name, and an element's attributes or parent can tell it from one with the same text."""
    return (
        suggested()
        if field.spec.kind == "name" or record.fields[field.name][position].slot in record.annotated
        else safe()
    )


def _holds_its_qualifiers(field: FieldContext) -> bool:
    """In simple Dublin Core, an element also holds the values of all its qualified forms."""
    return Trait.SIMPLE in field.traits and any(name.startswith(f"{field.name}.") for name in field.profile.fields)


def takes_one_value(field: FieldContext) -> bool:
    """Whether a second value in the field would be a fault."""
    return not (field.spec.repeatable or _holds_its_qualifiers(field))


def _keep_one(field: FieldContext, count: int) -> str:
    advice = f"it has {count} and takes only one, so keep the main one"
    other = f"{element_of(field.name)}.alternative"
    return f"{advice} and move the others to {field.profile.label(other)}" if other in field.profile.fields else advice


def explained_as_several(field: FieldContext, text: str, problem: Problem, check: ValueCheck | None = None) -> Problem:
    """The problem of a value, with advice of its own if the value is really several that would each pass `check`.

    A field that takes one value is never offered a split, which would only lead to another error.
    """
    fix = problem.fix
    parts = fix.values if fix and not fix.field else ()
    if not fix and check and len(text) <= _LONGEST_LIST:
        parts = tuple(filter(None, _BETWEEN_VALUES.split(text)))
        parts = () if len(parts) < 2 or any(map(check, parts)) else parts
    if len(parts) < 2:
        return problem
    several = f"{field.label} holds several values in one"
    if takes_one_value(field):
        return problem._replace(problem=several, advice=_keep_one(field, len(parts)), fix=None)
    return problem if fix else problem._replace(problem=several, advice=f"give each of the {len(parts)} by itself")


@record_rule(
    "not-repeatable",
    "error",
    fails("dc.title", "Mill towns||Mill cities", None, "repeatable: no"),
    fails("dc.title", "Mill towns||Mill towns", "", "repeatable: no"),
    passes("dc.title", "Mill towns", "repeatable: no"),
    when="several",
)
def not_repeatable(field: FieldContext) -> RecordCheck | None:
    """A field that is not `repeatable` has more than one value, counting all its language columns."""
    if not takes_one_value(field):
        return None
    problem = f"{field.label} has more than one value"

    def check(record: Record, _: RecordContext) -> list[Problem]:
        repeats = dict.fromkeys(_second_occurrences(record, field.name))
        values = enumerate(record.fields[field.name])
        different = [at for at, value in values if not value.text.isspace() and at not in repeats]
        return [
            *(
                Problem(problem, "it is the same value twice, so keep one", _removal(field, record, at), at)
                for at in repeats
            ),
            *(Problem(problem, _keep_one(field, len(different)), None, at) for at in different[1:2]),
        ]

    return check


@record_rule(
    "repeated-value",
    "warning",
    fails("dc.subject", "Boats||Nets||Boats", ""),
    fails("dc.contributor.author", "Wang, Y.||Wang, Y.", ""),
    fails("dc.type", "Map||map"),
    passes("dc.format.mimetype", "application/pdf||application/pdf"),
    when="several",
    safe_in="unpaired fields",
    aspect="consistency",
)
def repeated_value(field: FieldContext) -> RecordCheck | None:
    """A field has the same value twice.

    Removing the second is safe, except for names, since namesakes exist, for values that may pair with another
    field's, such as ORCID iDs, and for XML elements that say more than their text. Format fields have one value for
    each file, the dates of simple Dublin Core stand for different events, and a field that no profile knows may have
    its reasons, so these may repeat. A name, subject or type that repeats but for capitals or a full stop is a note.
    """
    if not field.profile.knows(field.name) or element_of(field.profile.meaning(field.name)) == "dc.format":
        return None
    if Trait.SIMPLE in field.traits and (field.spec.kind == "date" or not field.name.startswith("dc.")):
        return None
    if takes_one_value(field):
        return None
    problem = f"{field.label} has the same value twice"
    advice = "keep one, unless they are namesakes" if field.spec.kind == "name" else "keep one"
    almost = f"{field.label} has almost the same value twice"
    is_heading = (
        field.spec.kind in ("subject", "name", "organization") or field.profile.meaning(field.name) == "dc.type"
    )

    def check(record: Record, _: RecordContext) -> list[Problem]:
        exact = _second_occurrences(record, field.name)
        near = _near_repeats(record.fields[field.name]) if is_heading else ()
        return [
            *(Problem(problem, advice, _removal(field, record, at), at) for at in exact),
            *(Problem(almost, "keep the better form", None, at, "note") for at in near if at not in exact),
        ]

    return check


def _near_repeats(values: Sequence[Value]) -> list[int]:
    """The values that repeat an earlier one but for capitals or a closing full stop, or in another column."""
    keys = [value.text.strip(" .;").lower() for value in values]
    if len({*keys}) == len(keys):
        return []
    first: dict[object, int] = {}
    pairs = enumerate(zip(keys, values, strict=True))
    return [
        at for at, (key, one) in pairs if key and first.setdefault((key, one.lang or None, one.authority), at) != at
    ]


def misplaced(field: FieldContext, problem: str, advice: str) -> RecordCheck:
    """A check that objects to the field's having any value, and suggests moving it to the `use-instead` field."""
    target = field.spec.use_instead
    if target:
        advice = f"use {field.profile.label(target)} ({field.profile.spelling(target)}) instead"

    def check(record: Record, _: RecordContext) -> list[Problem]:
        after_moving = {*record.texts(field.name), *record.texts(target or "")}
        has_room = target and (field.profile.spec(target).repeatable or len(after_moving) == 1)
        return [
            Problem(problem, advice, Fix((value.text,), "suggested", target) if has_room else None, position)
            for position, value in enumerate(record.fields[field.name])
            if not value.text.isspace()
        ][: None if target else 1]

    return check


@record_rule(
    "harvest-only",
    "error",
    fails("dc.creator", "Lind, Ada", "Lind, Ada", "harvest-only: yes, use-instead: dc.contributor.author"),
    passes("dc.creator", "", "harvest-only: yes"),
)
def harvest_only(field: FieldContext) -> RecordCheck | None:
    """A record that was not harvested has a `harvest-only` field."""
    if not field.spec.harvest_only or field.stage == "harvested" or Trait.SIMPLE in field.traits:
        return None
    return misplaced(field, f"{field.label} is only for harvested records", "move its value to another field")


@record_rule(
    "use-instead",
    "error",
    fails("dc.date.issued", "1983", "1983", "use-instead: dc.date.created"),
    passes("dc.date.issued", "", "use-instead: dc.date.created"),
    reads=lambda spec: [spec.use_instead] if spec.use_instead else [],
)
def use_instead(field: FieldContext) -> RecordCheck | None:
    """A field is used where the profile names another in `use-instead`. The suggested fix moves its values."""
    if not field.spec.use_instead or field.spec.harvest_only:
        return None
    return misplaced(field, f"{field.label} is the wrong field here", "")


@record_rule(
    "not-used",
    "error",
    fails("dc.source", "A plate", None, "obligation: not-used"),
    passes("dc.source", "", "obligation: not-used"),
)
def not_used(field: FieldContext) -> RecordCheck | None:
    """A field whose obligation is `not-used` has a value."""
    if field.spec.obligation != "not-used" or field.spec.use_instead or field.spec.harvest_only:
        return None
    return misplaced(field, f"{field.label} is not used for such records", "remove it, or move it to another field")


@record_rule(
    "discouraged-field",
    "note",
    fails("dc.date", "2001", None, "obligation: discouraged"),
    passes("dc.date", "", "obligation: discouraged"),
)
def discouraged_field(field: FieldContext) -> RecordCheck | None:
    """A field whose obligation is `discouraged` has a value."""
    if field.spec.obligation != "discouraged" or field.spec.use_instead or _holds_its_qualifiers(field):
        return None
    return misplaced(field, f"{field.label} is best avoided", "use a more exact field if one fits")
