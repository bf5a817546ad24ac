"""The profile language. Every key is optional, so that one file can override single settings of another."""

from typing import Annotated, Any, Literal

from dublint.model import RULE_NAMES, Stage
from dublint.profile.patterns import valid_pattern
from dublint.profile.section import Section, setting
from dublint.values.text import composed

VERSION = 1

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


def _off_as_a_setting(written: Any) -> Any:
    """`off` in place of a field or context removes an inherited one."""
    return {"off": "yes"} if isinstance(written, str) and _lower(written) == "off" else written


Texts = tuple[str, ...]
# Some editors write é as two characters, and a value is always composed before it is compared.
Terms = tuple[Annotated[str, composed], ...]
FieldName = Annotated[str, _lower]
FieldNames = tuple[FieldName, ...]
Pattern = Annotated[str, valid_pattern]
RuleName = Literal[RULE_NAMES]  # type: ignore[valid-type]


class RuleSetting(Section):
    """How one rule applies. A single word stands for the severity."""

    severity: Literal["error", "warning", "note", "on", "off"] | None = setting(
        None, "How serious a finding is. `on` keeps the rule's own severity."
    )
    fix: Literal["safe", "suggested", "off"] | None = setting(None, "Promote, demote or switch off the rule's fixes.")
    advice: str | None = setting(None, "What to tell the cataloguer, in place of the rule's own advice.")

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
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
        if not isinstance(written, dict):
            return written
        own = {key: item for key, item in written.items() if key.lower() in cls.settings.keys() - {"values"}}
        on_fields = {key.lower(): item for key, item in written.items() if key not in own}
        return {"values": on_fields, **own} if on_fields else own

    def as_data(self) -> dict[str, Any]:
        data = super().as_data()
        return {**data.pop("values", {}), **data}


class FieldSpec(Section):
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

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        return _off_as_a_setting(written)


Fields = dict[str, FieldSpec]


class Context(Section):
    """Extra rules for some records. It applies by its condition, or when it is asked for by name."""

    off: bool = setting(False, "Leave out a context of the extended profile.")
    title: str = setting("", "The records that it is for, such as “Theses and dissertations”.")
    description: str = ""
    when: Condition | None = setting(None, "The records that it applies to by itself.")
    fields: Fields = setting({}, "Settings that override the profile's for these records.")
    rules: RuleSettings = setting({}, "Rule settings for these records.")

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        return _off_as_a_setting(written)


class Document(Section):
    """A Dublint profile: a library's metadata guidelines."""

    dublint: int = setting(VERSION, "The version of the profile language.")
    title: str = setting("", "The guidelines' name for people.")
    description: str = setting("", "An introduction, for the published guide.")
    extends: str | None = setting(None, "A built-in profile's name, or a path from this file.")
    platform: Literal["dspace", "contentdm"] | None = setting(None, "Where the records are kept.")
    separator: str | None = setting(None, "The `separator` of fields that state none.")
    date_order: DateOrder | None = setting(None, "How to read a date such as 04/05/1962.")
    fields: Fields = setting({}, "The fields, by name, such as dc.date.issued.")
    rules: RuleSettings = setting({}, "Rule settings for every field.")
    contexts: dict[str, Context] = setting({}, "Extra rules for some records, by name.")
