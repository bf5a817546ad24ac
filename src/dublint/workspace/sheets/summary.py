"""A sheet's problems, counted by rule."""

from collections import Counter
from dataclasses import dataclass, field

from dublint.checking.options import SEVERITY_RANK
from dublint.model import Finding, Severity
from dublint.workspace.sheets.store import Store

SEVERITY_OF_RANK = {rank: severity for severity, rank in SEVERITY_RANK.items()}


@dataclass
class RuleCount:
    rule: str
    severity: Severity
    count: int = 0
    fixable: int = 0
    problems: Counter[str] = field(default_factory=Counter)

    @property
    def heading(self) -> str:
        """The commonest problem. A rule's own summary is written for those who write profiles."""
        return self.problems.most_common(1)[0][0]


@dataclass
class Problems:
    rules: list[RuleCount]  # the most serious first
    about_file: list[Finding]
    severities: Counter[Severity]
    fixes: Counter[str]  # by kind
    fields: Counter[str]
    passing: int


def problems(store: Store) -> Problems:
    query = """SELECT rule, rank, problem, field, fix, count(*) FROM finding INDEXED BY finding_kind
        WHERE record IS NOT NULL GROUP BY rule, rank, problem, field, fix"""
    about_file = store.findings("record IS NULL")
    errors = "SELECT count(DISTINCT record) FROM finding INDEXED BY finding_error WHERE rank = 2"
    (failing,) = store.sql.execute(errors).fetchone()
    severities = Counter(one.severity for one in about_file)
    found = Problems([], about_file, severities, Counter(), Counter(), store.state.records - failing)
    rules: dict[tuple[str, int], RuleCount] = {}
    for rule, rank, problem, name, fix, count in store.sql.execute(query):
        counted = rules.setdefault((rule, rank), RuleCount(rule, SEVERITY_OF_RANK[rank]))
        counted.count += count
        counted.fixable += count if fix else 0
        counted.problems[problem] += count
        severities[counted.severity] += count
        found.fixes.update({fix: count} if fix else {})
        found.fields.update({name: count} if name else {})
    found.rules = sorted(rules.values(), key=lambda one: (-SEVERITY_RANK[one.severity], -one.count))
    return found
