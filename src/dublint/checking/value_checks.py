"""Taking a field's distinct values through its value rules."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dublint.checking.options import RuleConfig
from dublint.model import SEVERITY_RANK, Finding, Trait
from dublint.rules.rule import FieldContext, Problem, ValueCheck, ValueRule
from dublint.values.text import is_plain

LONGEST_CACHED = 120
MOST_CACHED = 5000
_CLOSING_SEMICOLON = re.compile(r"(?<!\s)(?<!&amp)(?<!&quot)(?<!&[lg]t);\s*$")


class Verdict(NamedTuple):
    """What the value rules make of one text."""

    findings: tuple[Finding, ...]
    cleaned: str | None  # the text after its safe fixes, if there are any; blank if they remove it


SOUND = Verdict((), None)


class _Step(NamedTuple):
    check: ValueCheck
    config: RuleConfig
    rule: ValueRule
    screens: bool  # it sees every value. Otherwise it sees only those in which such a rule has found a fault.


class ValueChecks:
    """One field's value rules in order, with a memory of the short values that earlier batches had.

    A rule that is not selected takes part only where it could change what a selected one finds: by cleaning the
    text first, or by explaining the same fault first. With `cleaning`, the cleaned text is wanted for its own sake.
    """

    def __init__(
        self, name: str, field: FieldContext, rules: Sequence[tuple[ValueRule, RuleConfig]], cleaning: bool
    ) -> None:
        self._name = name
        self._closing_semicolon = Trait.CONTENTDM in field.traits
        self.known: dict[str, Verdict] = {}
        self._steps: list[_Step] = []
        weighs_others = any(rule.takes_severity and config.wanted for rule, config in rules)
        is_followed = False  # by a rule that screens
        for rule, config in reversed(rules):
            screens = config.wanted or (rule.cleans and (cleaning or is_followed))
            is_needed = screens or weighs_others or (is_followed and rule.conclusive)
            if is_needed and (check := rule.build(field.for_rule(rule))):
                self._steps.insert(0, _Step(check, config, rule, screens))
                is_followed |= screens
        self._for_any_text = [(step.check, at) for at, step in enumerate(self._steps) if step.screens]
        self.is_idle = not self._for_any_text
        self._for_plain_text = [(check, at) for check, at in self._for_any_text if self._steps[at].rule.sees_plain_text]

    def judge(self, text: str) -> Verdict:
        """The verdict on one text: `SOUND` itself, unless it has a finding or needs cleaning."""
        body = text
        if self._closing_semicolon and (closing := _CLOSING_SEMICOLON.search(text, max(len(text) - 8, 1))):
            body = text[: closing.start()]
        verdict = SOUND
        for check, at in self._for_plain_text if is_plain(body) else self._for_any_text:
            if problem := check(body):
                verdict = self._explain(text, body, at, problem)
                break
        if len(text) <= LONGEST_CACHED:
            if len(self.known) >= MOST_CACHED:
                self.known.clear()
            self.known[text] = verdict
        return verdict

    def _explain(self, original: str, body: str, first: int, first_problem: Problem) -> Verdict:
        """Each rule sees the text as the safe fixes before it left it, so that one fault gives one finding."""
        findings: list[Finding] = []
        text, cleaned, doubtful = body, None, False
        closing = original[len(body) :]
        for at, (check, config, rule, screens) in enumerate(self._steps):
            if at < first and screens:
                continue
            if not (problem := first_problem if at == first else check(text)):
                continue
            finding = config.finding(problem, self._name, original)
            if (fix := finding.fix) and (closing or doubtful):
                values = (*fix.values[:-1], *(last + closing for last in fix.values[-1:]))
                # A fix that builds on a demoted one is no safer than it.
                safety = "suggested" if doubtful else fix.safety
                finding = finding._replace(fix=fix._replace(values=values, safety=safety))
            if config.wanted:
                findings.append(_at_worst(finding, text, self._steps[at + 1 :]) if rule.takes_severity else finding)
            if rule.cleans and problem.fix and problem.fix.safe:
                doubtful = doubtful or not (finding.fix and finding.fix.safe)
                if not problem.fix.values:
                    return Verdict(tuple(findings), " ")
                text = cleaned = problem.fix.values[0]
            elif rule.conclusive:
                break
        return Verdict(tuple(findings), cleaned) if findings or cleaned else SOUND


def _at_worst(finding: Finding, text: str, later: Sequence[_Step]) -> Finding:
    """The finding, made as serious as the worst of the later ones that it stands for."""
    hidden = [step.config.finding(problem).severity for step in later if (problem := step.check(text))]
    return finding._replace(severity=max([finding.severity, *hidden], key=SEVERITY_RANK.__getitem__))
