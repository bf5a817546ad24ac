"""What a rule is. Rules return problems: they never print, and never change a record."""

import inspect
import re
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, BinaryIO, Literal, NamedTuple, TypeVar

from dublint.model import SEVERITY_RANK, Fix, Record, Severity, Stage, Trait
from dublint.plugin_loader import RULES, Registrable, misbehaving
from dublint.profile import FieldSpec, Profile, element_of, templates
from dublint.rules.survey import RecordGroup, Survey

T = TypeVar("T")
Aspect = Literal["completeness", "consistency", "validity", "rights", "tidying"]


class Problem(NamedTuple):
    """What a rule has to say. The runner adds the place."""

    problem: str  # the same words for every value of the field
    advice: str = ""
    fix: Fix | None = None
    position: int | None = None  # of the value at fault, for rules that see the whole record
    at_most: Severity | None = None  # where this case is less certain than the rule's usual one


def safe(*values: str) -> Fix:
    """A fix that can't change the meaning, so `fix` makes it unasked. These values replace the one at fault."""
    return Fix(values, "safe")


def suggested(*values: str) -> Fix:
    """A fix that is probably right, for a person to accept. These values replace the one at fault."""
    return Fix(values, "suggested")


@dataclass(frozen=True)
class FieldContext:
    """What a rule is told about a field: its name, its settings in the profile, and the kind of record that has it."""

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
        """What to call the field in a message."""
        return self.spec.label or self.name

    def is_kind(self, *kinds: str) -> bool:
        """Whether the field has one of these kinds, or has asked for this optional rule by name."""
        return self.asked_for or self.spec.kind in kinds

    def prescribes(self, text: str) -> bool:
        """Whether the profile lists this value for the field, or tells cataloguers to write it."""
        texts, phrases, forms = self._prescribed
        return text in texts or any(one in text for one in phrases) or any(form.fullmatch(text) for form in forms)

    def has_pattern(self, text: str) -> bool:
        """Whether the profile gives the field a pattern, and the value matches it."""
        return any(spec.pattern and re.fullmatch(spec.pattern, text) for spec in self._specs)

    @cached_property
    def _specs(self) -> list[FieldSpec]:
        """The settings that speak of this field's values: also a synonym's, and in simple Dublin Core a qualifier's."""
        profile, meaning = self.profile, self.profile.meaning(self.name)
        pooled = element_of(meaning) if Trait.SIMPLE in self.traits else None
        meanings = {name: profile.meaning(name) for name in profile.fields}
        names = [
            name for name, own in meanings.items() if own == meaning or pooled in (element_of(own), element_of(name))
        ]
        return [self.spec, *(profile.fields[name] for name in names)]

    @cached_property
    def _prescribed(self) -> tuple[frozenset[str], list[str], list[re.Pattern[str]]]:
        texts: set[str] = set()
        phrases: list[str] = []
        forms: list[re.Pattern[str]] = []
        for spec in self._specs:
            texts.update(spec.terms, spec.discouraged_terms, spec.examples, spec.variants.values())
            phrases += spec.must_mention
            for template in filter(None, (spec.default, spec.template, spec.page_template, *spec.must_include)):
                if not templates.slots(template):
                    texts.update(templates.without_slots([template]))
                elif any(map(str.isalpha, templates.render(template, lambda _: " ") or "")):  # or it fits anything
                    forms.append(re.compile(templates.as_regex(template, lambda _: ".{1,300}")))
        return frozenset(texts | {" ".join(text.split()) for text in texts}), phrases, forms

    def for_rule(self, rule: "Rule") -> "FieldContext":
        """The field as this rule sees it. An optional rule that the field's settings name applies whatever its kind."""
        return replace(self, asked_for=True) if rule.opt_in and rule.name in self.spec.rules else self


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


class Habit(NamedTuple):
    """What a rule has learned about one field: any of these checks. Each is told the record's group of like ones."""

    # What is true of the column as a whole, to be said once for the file. Its words hold no count: `records` does.
    # Where `value` or `absent` gives a problem in the same words, this one stands for it, and `fix` still has its fix.
    column: Problem | None = None
    value: Callable[[str, RecordGroup], Problem | None] | None = None  # given each distinct text, as the survey has it
    absent: Callable[[frozenset[str], RecordGroup], Problem | None] | None = None  # given the fields that a record has
    # Given only the records in which another habit has found a fault. Its problem takes the place of the other's.
    record: Callable[[Record, RecordGroup], Sequence[Problem]] | None = None
    skips: Callable[[str], bool] | None = None  # a quick test for texts that `value` need not see; rules may share one
    # Whether a record bears out what `value` has said of one of its texts. Long values come shortened.
    confirms: Callable[[Record, str], bool] | None = None
    # For rights and types: `value` is not asked about a record that has such a text in any field of that element.
    excused_by: Callable[[str], bool] | None = None
    better_fix: Mapping[str, Callable[[str], Fix | None]] = {}  # for a value at fault under another rule, by its name
    records: int | None = None  # that `column` is about, if `value` and `absent` don't tell
    example: str | None = None  # a value to show with `column`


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
    """An example that breaks the rule: this value in this field, and what its fix makes of it."""
    return Example(True, field, value, fixed, settings, beside)


def passes(field: str, value: str, settings: str = "", beside: Mapping[str, str] = {}) -> Example:
    """An example that the rule accepts: this value in this field."""
    return Example(False, field, value, None, settings, beside)


class SourceLine(NamedTuple):
    """Where a rule is written, which gives it its family and its place in the order."""

    module: str
    line: int


def _calling_line() -> SourceLine:
    frame = sys._getframe()
    while frame.f_globals["__name__"] == __name__ and frame.f_back:
        frame = frame.f_back
    return SourceLine(frame.f_globals["__name__"], frame.f_lineno)


@dataclass(frozen=True, eq=False)
class Rule(Registrable):
    """A rule's name and documentation. Alone, it stands for a fault that a reader or the runner detects."""

    entry_point_group = RULES
    name: str
    severity: Severity
    description: str  # a one-line summary, then paragraphs
    examples: Sequence[Example] = ()
    _: KW_ONLY
    aspect: Aspect = "validity"  # the side of a collection's quality that its findings count against
    opt_in: bool = False  # off until a profile gives it a severity
    # Where its fix can be safe; elsewhere it is only suggested. Of a field that no profile knows, nobody can tell what
    # is wrong but stray characters. And removing a value can break its pairing with the values of another field.
    safe_in: Literal["any field", "known fields", "unpaired fields"] = "known fields"
    shifts_cells: bool = False  # a row with this fault may have its cells under the wrong headings
    defined_at: SourceLine = field(default_factory=_calling_line)

    def __post_init__(self) -> None:
        if self.severity not in SEVERITY_RANK:
            raise ValueError(f"“{self.severity}” is not one of {', '.join(SEVERITY_RANK)}")

    @property
    def summary(self) -> str:
        """The description's first line, which says what the fault is."""
        return self.description.partition("\n")[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class ValueRule(Rule):
    """Judges a value by its text alone, so that each distinct value of a field need be judged only once."""

    build: Callable[[FieldContext], ValueCheck | None]
    conclusive: bool = True  # one fault gives one finding: this rule's ends the value's checks, unless it cleans
    cleans: bool = False  # later rules see the value as this one's safe fix leaves it
    sees_plain_text: bool = True  # False lets most values skip it: it never fails on what `values.text.is_plain`
    takes_severity: bool = False  # its finding is as serious as the worst of the later ones that it hides
    judges_form: bool = False  # it passes only what is well formed, so a list whose parts all pass is several values
    heuristic: bool = False  # it goes by what is likely, so it spares the values that the profile lists or prescribes


When = Literal["empty", "filled", "several", "always"]


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordRule(Rule):
    """Judges a field in its record."""

    build: Callable[[FieldContext], RecordCheck | None]
    when: When = "filled"  # the state of the field in which the rule has anything to say
    # The other fields that it consults. It is skipped where the input can't show them.
    reads: Callable[[FieldSpec], Collection[str]] = lambda spec: ()


@dataclass(frozen=True, eq=False, kw_only=True)
class HabitRule(Rule):
    """Judges a field by what the rest of its source holds."""

    learn: Callable[[FieldContext, Survey], Habit | None]
    fields: Sequence[str] = ()  # it is asked about these even if no record has them
    improves: Sequence[str] = ()  # the rules for which its `Habit.better_fix` may have a fix


def habit_rule(
    name: str, severity: Severity, *examples: Example, kinds: Collection[str] = (), **settings: Any
) -> Callable[[Callable[[FieldContext, Survey], Habit | None]], HabitRule]:
    """Make a rule that learns from a whole source. The function's docstring is the rule's documentation.

    The function is given each field that some record has (of these `kinds`, if any are named), and the `Survey` of
    the source's objects or of its pages. It returns a `Habit`, or None. What the profile lists or prescribes is spared.
    """

    def make(learn: Callable[[FieldContext, Survey], Habit | None]) -> HabitRule:
        def for_field(field: FieldContext, survey: Survey) -> Habit | None:
            return learn(field, survey) if not kinds or field.is_kind(*kinds) else None

        return HabitRule(name, severity, inspect.getdoc(learn) or "", examples, learn=for_field, **settings)

    return make


def value_rule(
    name: str, severity: Severity, *examples: Example, kinds: Collection[str] = (), **settings: Any
) -> Callable[[Callable[[FieldContext], ValueCheck | None]], ValueRule]:
    """Make a rule that judges one value's text. The function's docstring is the rule's documentation.

    The function is given each field (of these `kinds`, if any are named), and returns a check, or None. The check
    is given a text, and returns a `Problem` or None. With `opt_in=True`, the rule is off until a profile names it.
    With `conclusive=False`, a value that fails it still meets the later rules.
    """

    def make(build: Callable[[FieldContext], ValueCheck | None]) -> ValueRule:
        for_field = _for(kinds, build)
        sparing = partial(_sparing, for_field) if settings.get("heuristic") else for_field
        return ValueRule(name, severity, inspect.getdoc(build) or "", examples, build=sparing, **settings)

    return make


def _sparing(build: Callable[[FieldContext], ValueCheck | None], field: FieldContext) -> ValueCheck | None:
    if (check := build(field)) is None:
        return None
    return lambda text: problem if (problem := check(text)) and not field.prescribes(text) else None


def record_rule(
    name: str, severity: Severity, *examples: Example, kinds: Collection[str] = (), **settings: Any
) -> Callable[[Callable[[FieldContext], RecordCheck | None]], RecordRule]:
    """Make a rule that judges a field in its record. The function's docstring is the rule's documentation.

    The function is given each field (of these `kinds`, if any are named), and returns a check, or None. The check
    is given a `Record` and a `RecordContext`, and returns a list of `Problem`s. It runs where the field has a value,
    unless `when` is "empty", "several" or "always". With `opt_in=True`, the rule is off until a profile names it.
    """
    return lambda build: RecordRule(
        name, severity, inspect.getdoc(build) or "", examples, build=_for(kinds, build), **settings
    )


def _for(kinds: Collection[str], build: Callable[[FieldContext], T | None]) -> Callable[[FieldContext], T | None]:
    def for_field(field: FieldContext) -> Any:
        check: Any = build(field) if not kinds or field.is_kind(*kinds) else None
        return (
            check if check is None or build.__module__.startswith("dublint.") else partial(_from_plugin, build, check)
        )

    return for_field


def _from_plugin(build: Callable[..., object], check: Callable[..., object], *given: object) -> object:
    """A wrong answer would otherwise fail later, inside the runner, where nothing points to the plug-in."""
    answer = check(*given)
    problems = (answer or ()) if isinstance(given[0], Record) else [answer] if answer else ()
    if not (isinstance(problems, Sequence) and all(isinstance(one, Problem) for one in problems)):
        raise misbehaving(
            build.__module__, f"{build.__name__} gave {answer!r}, which is not a Problem where one is due"
        )
    return problems if isinstance(given[0], Record) else answer


def rewriting(
    rewrite: Callable[[str], str], problem: str, make_fix: Callable[[str], Fix], advice: str = ""
) -> ValueCheck:
    """A check that fails whenever `rewrite` would change the text, and offers the result."""

    def check(text: str) -> Problem | None:
        better = rewrite(text)
        return None if better == text else Problem(problem, advice, make_fix(better) if better else None)

    return check
