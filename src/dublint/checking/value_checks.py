"""Taking one value through its field's rules."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dublint.checking.options import SEVERITY_RANK, RuleConfig
from dublint.model import Finding
from dublint.rules.rule import ValueCheck, ValueRule
from dublint.values.text import is_plain

LONGEST_CACHED = 120
MOST_CACHED = 5000
_CLOSING_SEMICOLON = re.compile(r"(?<!\s)(?<!&amp)(?<!&quot)(?<!&[lg]t);\s*$")


class BoundCheck(NamedTuple):
    check: ValueCheck
    ruling: RuleConfig
    rule: ValueRule


class Verdict(NamedTuple):
    findings: tuple[Finding, ...]
    cleaned: str | None  # the text after its safe fixes, if there are any; blank if they remove it


SOUND = Verdict((), None)


class ValueChecks:
    """A field's value rules in order, with a memory of short values."""

    def __init__(self, field: str, checks: Sequence[BoundCheck], closing_semicolon: bool) -> None:
        self.field = field
        self.known: dict[str, Verdict] = {}
        self._checks = checks
        self._all = [(bound.check, at) for at, bound in enumerate(checks)]
        self._for_plain_text = [(check, at) for check, at in self._all if checks[at].rule.sees_plain_text]
        self._closing_semicolon = closing_semicolon

    def judge(self, text: str) -> Verdict:
        body = text
        if self._closing_semicolon and (closing := _CLOSING_SEMICOLON.search(text, max(len(text) - 8, 1))):
            body = text[: closing.start()]
        verdict = SOUND
        for check, first in self._for_plain_text if is_plain(body) else self._all:
            if check(body) is not None:
                verdict = self._explain(text, body, self._checks[first:])
                break
        if len(text) <= LONGEST_CACHED:
            if len(self.known) >= MOST_CACHED:
                self.known.clear()
            self.known[text] = verdict
        return verdict

    def _explain(self, original: str, body: str, checks: Sequence[BoundCheck]) -> Verdict:
        """Each rule sees the text as the safe fixes before it left it, so that one fault gives one finding."""
        findings: list[Finding] = []
        text, cleaned, doubtful = body, None, False
        closing = original[len(body) :]
        for at, (check, ruling, rule) in enumerate(checks):
            problem = check(text)
            if problem is None:
                continue
            finding = ruling.finding(problem, self.field, original)
            if (fix := finding.fix) and (closing or doubtful):
                values = (*fix.values[:-1], *(last + closing for last in fix.values[-1:]))
                # A fix that builds on a demoted one is no safer than it.
                finding = finding._replace(
                    fix=fix._replace(values=values, safety="suggested" if doubtful else fix.safety)
                )
            if ruling.name == "spreadsheet-damage":
                finding = _as_serious_as_what_it_explains(finding, text, checks[at + 1 :])
            if ruling.wanted:
                findings.append(finding)
            if problem.fix and problem.fix.safe:
                doubtful = doubtful or not (finding.fix and finding.fix.safe)
                if not problem.fix.values:
                    return Verdict(tuple(findings), " ")
                text = cleaned = problem.fix.values[0]
            elif rule.conclusive:
                break
        return Verdict(tuple(findings), cleaned) if findings or cleaned else SOUND


def _as_serious_as_what_it_explains(finding: Finding, text: str, later: Sequence[BoundCheck]) -> Finding:
    hidden = [ruling.finding(problem).severity for check, ruling, _ in later if (problem := check(text))]
    return finding._replace(severity=max([finding.severity, *hidden], key=SEVERITY_RANK.__getitem__))
