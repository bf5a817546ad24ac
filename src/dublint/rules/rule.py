"""What a rule is. Rules return problems: they never print, and never change a record."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO, Literal, NamedTuple

from dublint.model import Fix, Record, Severity, Stage, Trait
from dublint.plugin_loader import RULES, Registrable
from dublint.profile import FieldSpec, Profile


class Problem(NamedTuple):
    """What a rule has to say. The engine adds the place."""

    problem: str  # the same words for every value of the field
    advice: str = ""
    fix: Fix | None = None
    position: int | None = None  # of the value at fault, for rules that see the whole record
    at_most: Severity | None = None  # where this case is less certain than the rule's usual one


def safe(*values: str) -> Fix:
    return Fix(values, "safe")


def suggested(*values: str) -> Fix:
    return Fix(values, "suggested")


@dataclass(frozen=True)
class FieldContext:
    """One field, for one sort of record. A rule is compiled once for each scope."""

    name: str
    spec: FieldSpec
    profile: Profile  # with the records' contexts laid over it
    stage: Stage = "new"
    traits: Trait = Trait.NONE
    is_page: bool = False
    date_order: str | None = None
    asked_for: bool = False  # the field's own settings name this rule, so it applies whatever the kind

    @property
    def label(self) -> str:
        return self.spec.label or self.name

    def is_kind(self, *kinds: str) -> bool:
        return self.asked_for or self.spec.kind in kinds


class PagePosition(NamedTuple):
    """A page's place in its compound object."""

    object: Record
    number: int
    repeats: frozenset[str] = frozenset()  # the fields in which it repeats the value of an earlier page


class RecordContext(NamedTuple):
    """What a rule may need to know beyond the record."""

    contexts: Collection[str] = ()
    page: PagePosition | None = None
    open_file: Callable[[Record, str], BinaryIO | None] | None = None


ValueCheck = Callable[[str], Problem | None]
RecordCheck = Callable[[Record, RecordContext], Sequence[Problem]]


class Example(NamedTuple):
    """A case that documents a rule and tests it.

    Either a cell of a one-record sheet (`field`, `value`, and the other cells in `beside`), or a whole file's `text`.
    """

    fails: bool
    field: str = ""
    value: str = ""
    fixed: str | None = None  # the fix's values, joined by ||
    settings: str = ""  # the field's settings in the profile, as YAML
    beside: Mapping[str, str] = {}
    text: str = ""
    file_name: str = "items.csv"
    encoding: str = "utf-8"
    other_text: str = ""  # a second CSV file that is checked in the same run


def fails(
    field: str, value: str, fixed: str | None = None, settings: str = "", beside: Mapping[str, str] = {}
) -> Example:
    return Example(True, field, value, fixed, settings, beside)


def passes(field: str, value: str, settings: str = "", beside: Mapping[str, str] = {}) -> Example:
    return Example(False, field, value, None, settings, beside)


@dataclass(frozen=True)
class Rule(Registrable):
    """A rule's name and documentation. Alone, it stands for a fault that a reader or the engine detects."""

    entry_point_group = RULES
    name: str
    severity: Severity
    description: str  # a one-line summary, then paragraphs
    examples: Sequence[Example]
    opt_in: bool = field(default=False, kw_only=True)  # off until a profile gives it a severity
    shifts_cells: bool = field(default=False, kw_only=True)  # a row with this fault may have cells under wrong headings

    @property
    def summary(self) -> str:
        return self.description.partition("\n")[0]

    @property
    def explanation(self) -> str:
        return self.description.partition("\n")[2].strip()


@dataclass(frozen=True)
class ValueRule(Rule):
    """Judges one value's text alone, so its results can be cached."""

    build: Callable[[FieldContext], ValueCheck | None]
    # One fault gives one finding: unless it has a safe fix, this rule's finding ends the value's checks.
    conclusive: bool = True
    # False if it can never fail on text that `values.text.is_plain`, which lets most values skip it.
    sees_plain_text: bool = True


When = Literal["empty", "filled", "several", "always"]


@dataclass(frozen=True)
class RecordRule(Rule):
    """Judges a field in its record."""

    build: Callable[[FieldContext], RecordCheck | None]
    when: When = "filled"  # the state of the field in which the rule has anything to say
    # The other fields that it consults. It is skipped where the input can't show them.
    reads: Callable[[FieldSpec], Collection[str]] = lambda spec: ()


def value_rule(
    name: str,
    severity: Severity,
    *examples: Example,
    opt_in: bool = False,
    conclusive: bool = True,
    sees_plain_text: bool = True,
) -> Callable[[Callable[[FieldContext], ValueCheck | None]], ValueRule]:
    """Makes a rule of a function that returns the check for a scope, or None where the rule does not apply."""
    return lambda build: ValueRule(
        name, severity, _described(build), examples, build, conclusive, sees_plain_text, opt_in=opt_in
    )


def _described(build: object) -> str:
    return inspect.getdoc(build) or ""


def record_rule(
    name: str,
    severity: Severity,
    *examples: Example,
    opt_in: bool = False,
    when: When = "filled",
    reads: Callable[[FieldSpec], Collection[str]] = lambda spec: (),
) -> Callable[[Callable[[FieldContext], RecordCheck | None]], RecordRule]:
    return lambda build: RecordRule(name, severity, _described(build), examples, build, when, reads, opt_in=opt_in)


def rewriting(
    rewrite: Callable[[str], str], problem: str, make_fix: Callable[[str], Fix], advice: str = ""
) -> ValueCheck:
    """A check that fails whenever `rewrite` would change the text, and offers the result."""

    def check(text: str) -> Problem | None:
        better = rewrite(text)
        return None if better == text else Problem(problem, advice, make_fix(better) if better else None)

    return check
