"""How a check is to be made, and what that means for each rule."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from dublint.model import SEVERITY_RANK, DublintError, Finding, Severity, Stage
from dublint.profile import Profile, element_of
from dublint.profile.schema import DateOrder
from dublint.profile.validation import suggest
from dublint.rules import all_rules
from dublint.rules.rule import Problem, Rule

R = TypeVar("R", bound=Rule)

# Each value of these elements stands by itself.
_UNPAIRED = frozenset(
    f"dc.{element}"
    for element in (
        "title", "subject", "description", "publisher", "date", "type", "format", "identifier", "source", "language",
        "relation", "coverage", "rights",
    )
)  # fmt: skip


@dataclass(frozen=True)
class CheckOptions:
    """What the user has chosen for a check, beside the profile. A faulty choice raises DublintError."""

    contexts: tuple[str, ...] = ()
    stage: Stage | None = None  # None takes each record's own
    partial: bool = False  # the input holds only some fields, and the others are not missing
    select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    date_order: DateOrder | None = None
    files: Path | None = None  # the folder of the files that a sheet names, if they are not beside it
    in_own_format: bool = True  # fixes are for the input file, so none is called safe that the file can't hold

    def __post_init__(self) -> None:
        if self.files is not None and not self.files.is_dir():
            raise DublintError.at(self.files, "there is no such folder. Name the one that holds the records' files.")
        for name in (*self.select, *self.ignore):
            if name not in (names := all_rules()):
                raise DublintError(f"There is no rule “{name}”.{suggest(name, names)} `dublint rules` lists them.")
        for word, choices in (
            (self.stage, ("new", "archived", "harvested")),
            (self.date_order, ("day-first", "month-first")),
        ):
            if word is not None and word not in choices:
                raise DublintError(f"“{word}” is not one of {', '.join(choices)}.")

    def wants(self, rule: str) -> bool:
        """Whether `select` and `ignore` let this rule's findings be reported."""
        return rule not in self.ignore and (not self.select or rule in self.select)

    def selected(self, kind: type[R]) -> list[R]:
        """The rules of this class that are to be reported, in order."""
        return [rule for rule in all_rules().values() if isinstance(rule, kind) and self.wants(rule.name)]


class RuleConfig(NamedTuple):
    """A rule as a profile has set it, for one field."""

    name: str
    severity: Severity
    fixes: str | None
    advice: str | None
    wanted: bool  # an unwanted rule may still run, so that ignoring it does not bring out its fault under another name

    def finding(
        self,
        problem: Problem,
        field: str | None = None,
        value: str | None = None,
        slot: int | None = None,
        line: int | None = None,
    ) -> Finding:
        """The problem with the severity, advice and fix that the profile gives it, as yet without its record."""
        severity, fix = self.severity, None if self.fixes == "off" else problem.fix
        if problem.at_most and SEVERITY_RANK[problem.at_most] < SEVERITY_RANK[severity]:
            severity = problem.at_most
        if self.fixes and fix and fix.safety != "fill":
            fix = fix._replace(safety="safe" if self.fixes == "safe" else "suggested")
        advice = self.advice or problem.advice
        return Finding(
            self.name, severity, problem.problem, advice, field, value, fix, problem.position, slot, line=line
        )


def rule_config_for(rule: Rule, profile: Profile, options: CheckOptions, field: str | None = None) -> RuleConfig | None:
    """How the profile has set a rule, in general or for one field. None if the rule is off.

    In a guessed column, an error is only a warning, and a fix is safe only if it would be without the guess.
    """
    config = _stated_config(rule, profile, options, field)
    if not (config and field and (guess := profile.guess(field))) or guess.is_settled:
        return config
    fixes = "suggested" if config.fixes == "safe" else config.fixes
    return config._replace(severity="warning" if config.severity == "error" else config.severity, fixes=fixes)


def _stated_config(rule: Rule, profile: Profile, options: CheckOptions, field: str | None) -> RuleConfig | None:
    setting = profile.rule(rule.name, field)
    fixes = None if field is None or _can_fix_safely(rule, profile, field) else "suggested"
    if setting is None:
        return None if rule.opt_in else RuleConfig(rule.name, rule.severity, fixes, None, options.wants(rule.name))
    if (stated := setting.severity) == "off":
        return None
    severity = rule.severity if stated is None or stated == "on" else stated
    return RuleConfig(rule.name, severity, setting.fix or fixes, setting.advice, options.wants(rule.name))


def _can_fix_safely(rule: Rule, profile: Profile, field: str) -> bool:
    if rule.safe_in == "any field":
        return True
    return profile.knows(field) and not (rule.safe_in == "unpaired fields" and _may_be_paired(profile, field))


def _may_be_paired(profile: Profile, field: str) -> bool:
    """Whether its second value may belong to another field's second, as an ORCID iD or a department to an author."""
    spec, meaning = profile.spec(field), profile.meaning(field)
    if spec.kind == "orcid" or meaning == "dc.description.sponsorship":
        return True
    stands_alone = spec.kind in ("title", "prose", "subject", "name") or not spec.repeatable
    return not (stands_alone or element_of(meaning) in _UNPAIRED)
