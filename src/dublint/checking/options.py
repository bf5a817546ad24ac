"""How a check is to be made, and what that means for each rule."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dublint.model import RULE_NAMES, DublintError, Finding, Fix, Severity, Stage
from dublint.profile import Profile
from dublint.profile.schema import DateOrder
from dublint.profile.validation import suggest
from dublint.rules.rule import Problem, Rule
from dublint.rules.safety import can_fix_safely

_UNPLACED = Finding("", "note", "")[Finding._fields.index("slot") :]
SEVERITY_RANK: dict[Severity, int] = {"note": 0, "warning": 1, "error": 2}


@dataclass(frozen=True)
class CheckOptions:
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
            if name not in RULE_NAMES:
                raise DublintError(f"There is no rule “{name}”.{suggest(name, RULE_NAMES)} `dublint rules` lists them.")
        for word, choices in (
            (self.stage, ("new", "archived", "harvested")),
            (self.date_order, ("day-first", "month-first")),
        ):
            if word is not None and word not in choices:
                raise DublintError(f"“{word}” is not one of {', '.join(choices)}.")

    def wants(self, rule: str) -> bool:
        return rule not in self.ignore and (not self.select or rule in self.select)


class RuleConfig(NamedTuple):
    """A rule as a profile has set it, for one field."""

    name: str
    severity: Severity
    fixes: str | None
    advice: str | None
    wanted: bool  # an unwanted rule still runs, so that ignoring it does not bring out its fault under another name

    def finding(self, problem: Problem, field: str | None = None, value: str | None = None) -> Finding:
        severity = self.severity
        if problem.at_most and SEVERITY_RANK[problem.at_most] < SEVERITY_RANK[severity]:
            severity = problem.at_most
        advice = self.advice or problem.advice
        fix = problem.fix if self.fixes is None else self._fix(problem.fix)
        # Finding() takes three times as long, and a run may make millions.
        return tuple.__new__(
            Finding, (self.name, severity, problem.problem, advice, field, value, fix, problem.position, *_UNPLACED)
        )

    def _fix(self, fix: Fix | None) -> Fix | None:
        if fix is None or self.fixes == "off":
            return None
        return fix if fix.safety == "fill" else fix._replace(safety="safe" if self.fixes == "safe" else "suggested")


def rule_config_for(rule: Rule, profile: Profile, options: CheckOptions, field: str | None = None) -> RuleConfig | None:
    """None if the rule is off."""
    setting = profile.rule(rule.name, field)
    fixes = None if field is None or can_fix_safely(rule, profile, field) else "suggested"
    if setting is None:
        return None if rule.opt_in else RuleConfig(rule.name, rule.severity, fixes, None, options.wants(rule.name))
    if (stated := setting.severity) == "off":
        return None
    severity = rule.severity if stated is None or stated == "on" else stated
    return RuleConfig(rule.name, severity, setting.fix or fixes, setting.advice, options.wants(rule.name))
