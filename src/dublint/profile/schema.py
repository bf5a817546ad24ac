"""The profile language. Every key is optional, so that one file can override single settings of another."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from dublint.model import RULE_NAMES, Stage
from dublint.profile.patterns import valid_pattern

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
DateForm = Literal["edtf", "w3cdtf", "w3cdtf-or-range", "year-month-day"]
DateOrder = Literal["day-first", "month-first"]

T = TypeVar("T")


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _rule_shorthand(value: object) -> object:
    return {"severity": value} if isinstance(value, str) else value


def _entry_shorthand(value: object) -> object:
    """A bare field or context name takes every default, and `off` removes an inherited one."""
    return {"off": True} if _lower(value) == "off" else value or {}


_SCALAR: dict[str, Any] = {"type": ["string", "number", "boolean"]}
_ONE_OR_MORE = WithJsonSchema({"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]})

Word = Annotated[T, BeforeValidator(_lower)]
Text = Annotated[str, WithJsonSchema(_SCALAR)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed), _ONE_OR_MORE]
FieldName = Word[str]
FieldNames = Annotated[tuple[FieldName, ...], BeforeValidator(_listed), _ONE_OR_MORE]
Pattern = Annotated[str, AfterValidator(valid_pattern)]
RuleName = Word[Literal[RULE_NAMES]]  # type: ignore[valid-type]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", alias_generator=lambda name: name.rstrip("_").replace("_", "-"), defer_build=True
    )


class RuleSetting(Section):
    """How one rule applies. A single word stands for the severity."""

    severity: Word[Literal["error", "warning", "note", "on", "off"]] | None = Field(
        default=None, description="How serious a finding is. `on` keeps the rule's own severity."
    )
    fix: Word[Literal["safe", "suggested", "off"]] | None = Field(
        default=None, description="Promote, demote or switch off the rule's fixes."
    )
    advice: Text | None = Field(
        default=None, description="What to tell the cataloguer, in place of the rule's own advice."
    )


RuleSettings = dict[RuleName, Annotated[RuleSetting, BeforeValidator(_rule_shorthand)]]


class Match(Section):
    """A test on a field's values that is not plain equality."""

    contains: Texts = Field(default=(), description="Some value contains one of these, in any letter case.")
    matches: Pattern | None = Field(
        default=None, description="Some value contains a match for this regular expression."
    )
    meaning: Text = Field(default="", description="The expression in words, to follow the field's label.")


class Condition(Section):
    """All of its keys must hold. A field's name as a key asks for one of the listed values, in any letter case."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Match | Texts]

    has: FieldNames = Field(default=(), description="Each of these fields has a value.")
    lacks: FieldNames = Field(default=(), description="None of these fields has a value.")
    collection: Texts = Field(default=(), description="The record is in one of these collections or sets.")
    context: Texts = Field(default=(), description="One of these contexts applies.")
    stage: Word[Stage] | None = Field(default=None, description="The record is at this stage.")
    files: bool | None = Field(default=None, description="The record has files, or is known to have none.")
    any: tuple["Condition", ...] = Field(default=(), description="At least one of these conditions holds.")
    not_: "Condition | None" = Field(default=None, description="This condition does not hold.")

    @property
    def values(self) -> dict[str, Match | tuple[str, ...]]:
        """The tests on fields, by lower-case field name."""
        return {name.lower(): test for name, test in self.__pydantic_extra__.items()}


class FieldSpec(Section):
    """What the guidelines say about one field."""

    off: bool = Field(default=False, description="Leave out a field of the extended profile.")
    label: Text = Field(default="", description="The field's name for people. It is also accepted as a column heading.")
    display_label: Text = Field(default="", description="The label on a public item page, if it differs.")
    columns: Texts = Field(default=(), description="Other column headings that mean this field.")
    definition: Text = Field(default="", description="What the field holds.")
    rationale: Text = Field(default="", description="Why it is recorded.")
    guidance: Text = Field(default="", description="How to fill it in.")
    examples: Texts = Field(default=(), description="Good values.")
    means: FieldName | None = Field(default=None, description="The shared field with the same meaning, for crosswalks.")

    obligation: Word[Obligation] = Field(default="optional", description="Whether a record must have it.")
    repeatable: bool = Field(default=True, description="Whether it may hold more than one value.")
    supplied: bool = Field(default=False, description="The repository supplies it, so new records need not have it.")
    harvest_only: bool = Field(default=False, description="Only harvested records may have it.")
    level: Word[Literal["object", "page", "both"]] | None = Field(
        default=None, description="In compound objects: only on the object, only on pages, or demanded of both."
    )
    separator: Text | None = Field(default=None, description="What separates its values in one cell, or `none`.")

    kind: Word[Kind] = Field(default="text", description="The kind of value, which chooses the checks.")
    date_form: Word[DateForm] = Field(default="edtf", description="How dates are written.")
    date_precision: Word[Literal["year", "month", "day"]] | None = Field(
        default=None, description="`year` asks for a year alone; `month` and `day` ask for at least that much."
    )
    handle_prefix: Text | None = Field(default=None, description="The prefix of the repository's own Handles.")
    terms: Texts = Field(default=(), description="The only values allowed.")
    terms_file: Text | None = Field(default=None, description="A text, CSV or SKOS file of terms, beside the profile.")
    variants: dict[str, Text] = Field(default={}, description="Forms to avoid, each with the form to use.")
    discouraged_terms: Texts = Field(default=(), description="Values that are allowed but should be avoided.")
    pattern: Pattern | None = Field(default=None, description="A regular expression that each whole value must match.")
    pattern_hint: Text = Field(default="", description="The pattern in words: it completes “The value should …”.")
    min_length: int | None = Field(default=None, ge=0, description="The fewest characters in a value.")
    max_length: int | None = Field(default=None, ge=1, description="The most characters in a value.")
    ends_with: Texts = Field(default=(), description="Each value closes with one of these.")
    never_merge: bool = Field(default=False, description="Variant spellings are history here, and are never merged.")

    default: Text | None = Field(default=None, description="The value that fills the field when it is empty.")
    template: Text | None = Field(
        default=None, description="As `default`, built from {other fields} or the attached file."
    )
    page_template: Text | None = Field(default=None, description="How a page's value is built from its object's.")

    required_if: Condition | None = Field(default=None, description="It is required when this holds.")
    only_if: Condition | None = Field(default=None, description="It may be used only when this holds.")
    one_of: FieldNames = Field(
        default=(), description="Any of these meets its obligation. `dc.subject.*` is any qualifier."
    )
    differs_from: FieldName | None = Field(
        default=None, description="It is recorded only if it differs from this field."
    )
    must_include: Texts = Field(default=(), description="Values that must be among its values. They may be templates.")
    must_mention: Texts = Field(default=(), description="Phrases that must each occur in some value, if it has any.")
    use_instead: FieldName | None = Field(default=None, description="The field where its values belong.")
    rules: RuleSettings = Field(default={}, description="Rule settings for this field alone.")


Fields = dict[str, Annotated[FieldSpec, BeforeValidator(_entry_shorthand)]]


class Context(Section):
    """Extra rules for some records. It applies by its condition, or when it is asked for by name."""

    off: bool = Field(default=False, description="Leave out a context of the extended profile.")
    title: Text = Field(default="", description="The records that it is for, such as “Theses and dissertations”.")
    description: Text = ""
    when: Condition | None = Field(default=None, description="The records that it applies to by itself.")
    fields: Fields = Field(default={}, description="Settings that override the profile's for these records.")
    rules: RuleSettings = {}


class Document(Section):
    """A Dublint profile: a library's metadata guidelines."""

    dublint: int = Field(default=VERSION, description="The version of the profile language.")
    title: Text = Field(default="", description="The guidelines' name for people.")
    description: Text = Field(default="", description="An introduction, for the published guide.")
    extends: Text | None = Field(default=None, description="A built-in profile's name, or a path from this file.")
    platform: Word[Literal["dspace", "contentdm"]] | None = Field(
        default=None, description="Where the records are kept."
    )
    separator: Text | None = Field(default=None, description="The `separator` of fields that state none.")
    date_order: Word[DateOrder] | None = Field(default=None, description="How to read a date such as 04/05/1962.")
    fields: Fields = Field(default={}, description="The fields, by name, such as dc.date.issued.")
    rules: RuleSettings = Field(default={}, description="Rule settings for every field.")
    contexts: dict[str, Annotated[Context, BeforeValidator(_entry_shorthand)]] = {}
