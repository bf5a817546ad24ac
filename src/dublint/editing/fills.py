"""Which of a record's empty fields the profile's defaults and templates fill next."""

from collections.abc import Iterable, Mapping, Sequence

from dublint.checking.record_checker import RecordChecker
from dublint.model import Finding, Fix, Record, Trait
from dublint.model.change import FILL
from dublint.profile import SIMPLE_FIELDS, Profile, templates
from dublint.profile.conditions import fields_in, has_value
from dublint.rules import all_rules
from dublint.rules.equivalent_fields import simple_elements, stand_ins
from dublint.rules.rule import FieldContext

_RULE_OF_OBLIGATION = {"required": "missing-required", "recommended": "missing-recommended"}


def fillable(profile: Profile) -> list[str]:
    """The fields for which the profile can supply a value, to some records at least."""
    sections = (profile.fields, *(context.fields for context in profile.contexts.values()))
    specs = ((name.lower(), spec) for fields in sections for name, spec in fields.items())
    return [
        *{name: None for name, one in specs if one.default or one.template or one.page_template or one.must_include}
    ]


def next_fills(
    checker: RecordChecker, record: Record, findings: Sequence[Finding], defaults: Mapping[str, Fix]
) -> list[Finding]:
    """The fills to make now: at most one for a field, and none that another fill could still alter.

    `defaults` is what the profile gives the record's empty fields, as `RecordChecker.fills` has it.
    """
    plan = checker.plan_for(record)
    profile = plan.profile
    due: dict[str, Finding] = {}
    reported: dict[str, Finding] = {}
    for finding in findings:
        if finding.rule in _RULE_OF_OBLIGATION.values():
            reported[finding.field or ""] = finding
        elif finding.fix and finding.fix.safety == "fill":
            due.setdefault(finding.field or "", finding)
    # A check opens no files, so the fix that it gives for an empty field may be only the second best.
    for name, fix in defaults.items():
        fitting = None if name in due else _where_it_fits(fix, record, plan.scope(name), name in reported)
        if fitting and (fill := _as_finding(checker, profile, name, fitting, reported.get(name))):
            due[name] = checker.placed(fill, record)
    return [due[name] for name in _first_among(list(due), profile)] if len(due) > 1 else list(due.values())


def _where_it_fits(fix: Fix, record: Record, context: FieldContext, is_missed: bool) -> Fix | None:
    """None if the record says the same thing in another field, such as a DCMI term, or has no place for it."""
    if any(has_value(record, other) for other in stand_ins(context)):
        return None
    if Trait.SIMPLE not in record.traits or context.name in SIMPLE_FIELDS:
        return fix
    # The format has no qualifiers. The bare element takes the value, but only where a rule asks for it.
    elements = simple_elements(context.profile, context.name)
    return fix._replace(field=elements[0]) if is_missed and elements else None


def _as_finding(
    checker: RecordChecker, profile: Profile, name: str, fix: Fix, reported: Finding | None
) -> Finding | None:
    """None where the options or the profile have switched off the fixes of the rule that would ask for the field."""
    spec = profile.spec(name)
    rule = reported.rule if reported else _RULE_OF_OBLIGATION.get(spec.obligation)
    if rule is None:
        return None if checker.options.select else Finding(FILL, "note", f"{spec.label} is empty", field=name, fix=fix)
    setting = profile.rule(rule, name)
    if not checker.options.wants(rule) or (setting and setting.fix == "off"):
        return None
    return Finding(rule, all_rules()[rule].severity, f"{spec.label} is missing", field=name, fix=fix)


def _first_among(names: list[str], profile: Profile) -> list[str]:
    """A field waits for those that its template is built from, and all wait for those that decide the contexts."""
    ready = [name for name in names if _ingredients(name, profile).isdisjoint(set(names) - {name})] or names[:1]
    deciding = {name for context in profile.contexts.values() if context.when for name in fields_in(context.when)}
    return [name for name in ready if name in deciding] or ready


def _ingredients(name: str, profile: Profile) -> set[str]:
    found: set[str] = set()
    waiting = [name]
    while waiting:
        new = set(_slots(waiting.pop(), profile)) - found
        found |= new
        waiting += new & profile.fields.keys()
    return found


def _slots(name: str, profile: Profile) -> Iterable[str]:
    spec = profile.spec(name)
    for template in filter(None, (spec.template, spec.page_template, *spec.must_include)):
        for slot in templates.slots(template):
            if slot == "citation.apa":
                yield from (other for other, one in profile.fields.items() if one.kind in ("name", "date", "title"))
            else:
                yield slot
