"""The profile language: its keys, how one set of settings overrides another, and its JSON Schema.

Every key is optional, so that one file can override single settings of another.
"""

import re
from typing import Annotated, Any, Literal, get_args, get_origin

from dublint.model import Stage
from dublint.plugin_loader import RULES, registered
from dublint.profile.patterns import valid_pattern
from dublint.profile.validation import S, Section, choice, setting
from dublint.values.text import composed
from dublint.values.wording import nearest

VERSION = 1
FIELD_NAME = re.compile(r"[A-Za-z][\w-]*(\.[\w-]+){1,3}")
NO_FIELD = "none"  # in the place of a column's field: it has none, and is not to be guessed

Obligation = Literal[
    "required",
    "required-if-applicable",
    "recommended",
    "recommended-if-applicable",
    "optional",
    "discouraged",
    "not-used",
]
Kind = Literal[
    "text",
    "title",
    "prose",
    "name",
    "organization",
    "subject",
    "date",
    "number",
    "language",
    "language-code",
    "language-name",
    "dspace-language",
    "format",
    "media-type",
    "media-type-and-extent",
    "file-size",
    "identifier",
    "uri",
    "handle",
    "doi",
    "orcid",
    "isbn",
    "issn",
    "ismn",
    "sici",
]
DateForm = Literal["edtf", "edtf-level-2", "w3cdtf", "w3cdtf-or-range", "year-month-day"]
DateOrder = Literal["day-first", "month-first"]


def _lower(text: str) -> str:
    return text.strip().lower()


def _rule_name(written: str) -> str:
    rules = list(registered(RULES))
    try:
        return choice(written, rules, "one of the rules")
    except ValueError as error:
        if nearest(written, rules):  # plainly a slip
            raise
        raise ValueError(f"{error} If it is a plug-in's rule, install that plug-in.") from None


def _field_or_none(written: str) -> str:
    if (name := _lower(written)) != NO_FIELD and not FIELD_NAME.fullmatch(name):
        raise ValueError(f"“{written}” is not a field name such as dc.title or local.note, or the word {NO_FIELD}.")
    return name


Texts = tuple[str, ...]
# Some editors write é as two characters, and a value is always composed before it is compared.
Terms = tuple[Annotated[str, composed], ...]
FieldName = Annotated[str, _lower]
FieldNames = tuple[FieldName, ...]
Pattern = Annotated[str, valid_pattern]
FieldOrNone = Annotated[str, _field_or_none]
RuleName = Annotated[str, _rule_name]


class RuleSetting(Section):
    """How one rule applies. A single word stands for the severity."""

    severity: Literal["error", "warning", "note", "on", "off"] | None = setting(
        None, "How serious a finding is. `on` keeps the rule's own severity."
    )
    fix: Literal["safe", "suggested", "off"] | None = setting(None, "Promote, demote or switch off the rule's fixes.")
    advice: str | None = setting(None, "What to tell the cataloguer, in place of the rule's own advice.")

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        """Take a single word for the severity."""
        return {"severity": written} if isinstance(written, str) else written


RuleSettings = dict[RuleName, RuleSetting]


class Match(Section):
    """A test on a field's values that is not plain equality."""

    contains: Texts = setting((), "Some value contains one of these, in any letter case.")
    matches: Pattern | None = setting(None, "Some value contains a match for this regular expression.")
    meaning: str = setting("", "The expression in words, to follow the field's label.")


class Condition(Section):
    """All of its keys must hold. A field's name as a key asks for one of the listed values, in any letter case."""

    values: dict[str, Match | Terms] = setting({}, "The tests on fields, which the file gives as keys of their own.")
    has: FieldNames = setting((), "Each of these fields has a value.")
    lacks: FieldNames = setting((), "None of these fields has a value.")
    collection: Texts = setting((), "The record is in one of these collections or sets.")
    context: Texts = setting((), "One of these contexts applies.")
    stage: Stage | None = setting(None, "The record is at this stage.")
    files: bool | None = setting(None, "The record has files, or is known to have none.")
    any: tuple["Condition", ...] = setting((), "At least one of these conditions holds.")
    not_: "Condition | None" = setting(None, "This condition does not hold.")

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        """Gather the keys that are fields' names under `values`."""
        if not isinstance(written, dict):
            return written
        own = {key: item for key, item in written.items() if key.lower() in cls.settings.keys() - {"values"}}
        on_fields = {key.lower(): item for key, item in written.items() if key not in own}
        return {"values": on_fields, **own} if on_fields else own

    def as_data(self) -> dict[str, Any]:
        """The condition as a file writes it, with each test on a field as a key of its own."""
        data = super().as_data()
        return {**data.pop("values", {}), **data}


class _Removable(Section):
    """The word `off` in place of a field or a context removes the inherited one."""

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        return {"off": "yes"} if isinstance(written, str) and _lower(written) == "off" else written


class FieldSpec(_Removable):
    """What the guidelines say about one field."""

    off: bool = setting(False, "Leave out a field of the extended profile.")
    label: str = setting("", "The field's name for people. It is also accepted as a column heading.")
    display_label: str = setting("", "The label on a public item page, if it differs.")
    columns: Texts = setting((), "Other column headings that mean this field.")
    definition: str = setting("", "What the field holds.")
    rationale: str = setting("", "Why it is recorded.")
    guidance: str = setting("", "How to fill it in.")
    examples: Texts = setting((), "Good values.")
    means: FieldName | None = setting(None, "The shared field with the same meaning, for crosswalks.")

    obligation: Obligation = setting("optional", "Whether a record must have it.")
    repeatable: bool = setting(True, "Whether it may hold more than one value.")
    supplied: bool = setting(False, "The repository supplies it, so new records need not have it.")
    harvest_only: bool = setting(False, "Only harvested records may have it.")
    private: bool | None = setting(
        None, "`yes` keeps it out of everything public. `no` publishes it, even if it looks internal."
    )
    level: Literal["object", "page", "both"] | None = setting(
        None, "In compound objects: only on the object, only on pages, or demanded of both."
    )
    separator: str | None = setting(None, "What separates its values in one cell, or `none`.")

    kind: Kind = setting("text", "The kind of value, which chooses the checks.")
    date_form: DateForm = setting("edtf", "How dates are written.")
    date_precision: Literal["year", "month", "day"] | None = setting(
        None, "`year` asks for a year alone; `month` and `day` ask for at least that much."
    )
    handle_prefix: str | None = setting(None, "The prefix of the repository's own Handles.")
    terms: Terms = setting((), "The only values allowed.")
    terms_file: str | None = setting(None, "A text, CSV or SKOS file of terms, beside the profile.")
    variants: dict[str, str] = setting({}, "Forms to avoid, each with the form to use.")
    discouraged_terms: Terms = setting((), "Values that are allowed but should be avoided.")
    pattern: Pattern | None = setting(None, "A regular expression that each whole value must match.")
    pattern_hint: str = setting("", "The pattern in words: it completes “The value should …”.")
    min_length: int | None = setting(None, "The fewest characters in a value.")
    max_length: int | None = setting(None, "The most characters in a value.")
    ends_with: Texts = setting((), "Each value closes with one of these.")
    never_merge: bool = setting(False, "Variant spellings are history here, and are never merged.")

    default: str | None = setting(None, "The value that fills the field when it is empty.")
    template: str | None = setting(None, "As `default`, built from {other fields} or the attached file.")
    page_template: str | None = setting(None, "How a page's value is built from its object's.")

    required_if: Condition | None = setting(None, "It is required when this holds.")
    only_if: Condition | None = setting(None, "It may be used only when this holds.")
    one_of: FieldNames = setting((), "Any of these meets its obligation. `dc.subject.*` is any qualifier.")
    differs_from: FieldName | None = setting(None, "It is recorded only if it differs from this field.")
    must_include: Terms = setting((), "Values that must be among its values. They may be templates.")
    must_mention: Texts = setting((), "Phrases that must each occur in some value, if it has any.")
    use_instead: FieldName | None = setting(None, "The field where its values belong.")
    rules: RuleSettings = setting({}, "Rule settings for this field alone.")

    @property
    def is_entered(self) -> bool:
        """Whether a cataloguer ever types the field."""
        return not (self.supplied or self.harvest_only or self.use_instead or self.obligation == "not-used")


Fields = dict[str, FieldSpec]


class Context(_Removable):
    """Extra rules for some records. It applies by its condition, or when it is asked for by name."""

    off: bool = setting(False, "Leave out a context of the extended profile.")
    title: str = setting("", "The records that it is for, such as “Theses and dissertations”.")
    description: str = ""
    when: Condition | None = setting(None, "The records that it applies to by itself.")
    fields: Fields = setting({}, "Settings that override the profile's for these records.")
    rules: RuleSettings = setting({}, "Rule settings for these records.")


class ProfileDocument(Section):
    """A Dublint profile: a library's metadata guidelines."""

    dublint: int = setting(VERSION, "The version of the profile language.")
    title: str = setting("", "The guidelines' name for people.")
    description: str = setting("", "An introduction, for the published guide.")
    extends: str | None = setting(None, "A built-in profile's name, or a path from this file.")
    platform: Literal["dspace", "contentdm"] | None = setting(None, "Where the records are kept.")
    separator: str | None = setting(None, "The `separator` of fields that state none.")
    date_order: DateOrder | None = setting(None, "How to read a date such as 04/05/1962.")
    fields: Fields = setting({}, "The fields, by name, such as dc.date.issued.")
    columns: dict[str, FieldOrNone] = setting({}, "Column headings, each with its field, or `none` to leave it alone.")
    rules: RuleSettings = setting({}, "Rule settings for every field.")
    contexts: dict[str, Context] = setting({}, "Extra rules for some records, by name.")


def overlay(base: S, over: S) -> S:
    """A copy of `base` with each setting that `over` states. Named entries merge one by one; a list is replaced."""
    changes: dict[str, Any] = {}
    for key in over.stated:
        old, new = getattr(base, key), getattr(over, key)
        changes[key] = overlay_entries(old, new) if key in ("fields", "rules", "contexts") else new
        if key == "columns" and isinstance(over, ProfileDocument):
            changes[key] = old | new
    return base.replace(**changes)


def overlay_entries(base: dict[str, S], over: dict[str, S]) -> dict[str, S]:
    """Merge named fields, rules or contexts, in any letter case. An entry that is `off` is removed."""
    merged = dict(base)
    spelled = {name.lower(): name for name in base}
    for name, entry in over.items():
        known = spelled.get(name.lower(), name)
        if isinstance(entry, FieldSpec | Context) and entry.off:
            merged.pop(known, None)
        else:
            merged[known] = overlay(merged[known], entry) if known in merged else entry
    return merged


# An editor's YAML reads 2001 as a number, and `on` and `off` as booleans.
_JSON_SCALARS: dict[type, dict[str, Any]] = {
    str: {"type": ["string", "number", "boolean"]},
    int: {"type": "integer", "minimum": 0},
    bool: {"enum": [True, False, "yes", "no", "on", "off"]},
    type(None): {"type": "null"},
}


def json_schema() -> dict[str, Any]:
    """The language as a JSON Schema, with the installed rules' names, for an editor to check a profile by."""
    definitions = {kind.__name__: _section_schema(kind) for kind in (FieldSpec, Context, Condition, Match, RuleSetting)}
    on_a_field = definitions["Condition"]["properties"].pop("values")["anyOf"][0]["additionalProperties"]
    definitions["Condition"]["patternProperties"] = {r"\.": on_a_field}
    severity = definitions["RuleSetting"]["properties"]["severity"]
    off = _schema_of(Literal["off"])
    for name, shorthand in (("RuleSetting", severity), ("FieldSpec", off), ("Context", off)):
        definitions[name] = {"anyOf": [definitions[name], shorthand, _schema_of(type(None))]}
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Dublint profile"}
    return {**heading, **_section_schema(ProfileDocument), "$defs": definitions}


def _section_schema(kind: type[Section]) -> dict[str, Any]:
    properties = {}
    for key, one in kind.settings.items():
        own = _schema_of(kind.annotations()[one.attribute] | None)  # any setting may be left empty
        properties[key] = {"description": one.description, **own} if one.description else own
    return {"description": kind.__doc__, "type": "object", "properties": properties, "additionalProperties": False}


def _schema_of(annotation: Any) -> dict[str, Any]:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is None:
        return _JSON_SCALARS.get(annotation) or {"$ref": f"#/$defs/{annotation.__name__}"}
    if origin is Literal:
        return {"enum": [*inner, *(truth for word, truth in (("on", True), ("off", False)) if word in inner)]}
    if origin is Annotated:
        return {"enum": sorted(registered(RULES))} if annotation == RuleName else _schema_of(inner[0])
    if origin is tuple:
        return {"anyOf": [_schema_of(inner[0]), {"type": "array", "items": _schema_of(inner[0])}]}
    if origin is dict:
        return {"type": "object", "propertyNames": _schema_of(inner[0]), "additionalProperties": _schema_of(inner[1])}
    return {"anyOf": [_schema_of(member) for member in inner]}
