"""The quality report: one page that needs no other file, for someone who will not read a terminal."""

import heapq
from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from dublint.checking.assessment import Assessment, Measures
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.io import atomic_text
from dublint.model import DublintError, FileName, Finding, Severity
from dublint.model.message import reworded
from dublint.reports.groups import FindingGroup, group_findings, ranked
from dublint.reports.headline import figures, headline_of
from dublint.reports.scope import Scope
from dublint.reports.wording import SEVERITY_MEANINGS, percent, sentence, telling_advice
from dublint.rules.across_records import likely_duplicate, repeated_identifier, same_item_title
from dublint.rules.characters import unicode_form, white_space
from dublint.rules.presence import missing_recommended, missing_required
from dublint.rules.reading import empty_value, separator_spacing
from dublint.values.wording import counted, excerpt, excerpts, visible

_DUPLICATE_RULES = [rule.name for rule in (repeated_identifier, likely_duplicate, same_item_title)]

_EXAMPLES = 2
_EXAMPLE_WIDTH = 44
_FIELDS_WITH_VALUES = 10
_VALUES_SHOWN = 6
_SECTIONS = {
    "required": "Required",
    "recommended": "Recommended",
    "required-if-applicable": "Where they apply",
    "recommended-if-applicable": "Where they apply",
}
_OPTIONAL, _OUTSIDE = "Other fields in the profile", "Fields outside the profile"
_UNSEEN_FIXES = [rule.name for rule in (white_space, unicode_form, empty_value, separator_spacing)]
_TELLING_KINDS = ("subject", "name", "organization")
_FINDINGS_KEPT = 20
_CLUSTERS_SHOWN = 15


class PlaceNames:
    """Names files without the folders that the reader has no use for."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._names = {source.name: Path(source.name).name or source.name for source in sources}
        if len(set(self._names.values())) < len(self._names):
            self._names = {name: name for name in self._names}
        self._tables = {source.name for source in sources if source.columns}

    @property
    def title(self) -> str:
        """What to call a report that was given no title."""
        return " and ".join(self._names.values()) if len(self._names) <= 2 else f"{len(self._names):,} sources"

    def short(self, name: str) -> str:
        """A file's name, with only as much of its path as tells it from the others."""
        return self._names.get(name) or "/".join(Path(name).parts[-2:])

    def of(self, finding: Finding) -> str:
        """A finding's file, if there are several, and its row or record."""
        file = "" if list(self._names) == [finding.source] else self.short(finding.source)
        if finding.source in self._tables:
            spot = f"row {finding.line}" if finding.line else ""
        else:
            spot = f"record {finding.record}" if finding.record else ""
        return ", ".join(filter(None, (file, spot)))

    def shortened(self, advice: str) -> str:
        """The advice, with any file that it names given briefly."""
        return reworded(advice, lambda part: self.short(part.name) if isinstance(part, FileName) else str(part))


class FieldCompleteness(NamedTuple):
    """How many of the records that could have a field do have it."""

    name: str
    label: str
    filled: int
    out_of: int


def completeness(
    measures: Measures, check: CheckRun, groups: Sequence[FindingGroup]
) -> dict[str, list[FieldCompleteness]]:
    """The fields by their obligation. One that no record has is listed only if the check missed it."""
    profile = check.profile.within(check.options.contexts)
    missed = [one.first.field for one in groups if one.first.rule in (missing_required.name, missing_recommended.name)]
    names = dict.fromkeys([*measures.filled, *(name for name in missed if name and measures.could_have(name))])
    columns = (column for source in check.sources for column in source.columns if column.lang is None)
    headings = {column.field: column.heading.strip() for column in columns}
    labels = {name: profile.label(name) if name in profile.fields else headings.get(name) or name for name in names}
    uses = Counter(labels.values())
    sections: dict[str, list[FieldCompleteness]] = {title: [] for title in (*_SECTIONS.values(), _OPTIONAL, _OUTSIDE)}
    shares = {name: measures.filled[name] / measures.could_have(name) for name in names}
    for name in sorted(names, key=lambda name: (-shares[name], labels[name].casefold())):
        label = labels[name] if uses[labels[name]] == 1 else f"{labels[name]} ({name})"
        section = _SECTIONS.get(profile.fields[name].obligation, _OPTIONAL) if name in profile.fields else _OUTSIDE
        sections[section].append(FieldCompleteness(name, label, measures.filled[name], measures.could_have(name)))
    return {title: rows for title, rows in sections.items() if rows}


def unused_columns(measures: Measures, check: CheckRun) -> list[str]:
    """The headings of the columns that are empty in every record."""
    columns = (column for source in check.sources for column in source.columns if column.field)
    return list(dict.fromkeys(one.heading.strip() for one in columns if not measures.filled[one.field or ""]))


class FindingExample(NamedTuple):
    """A finding, with as much of its value and fix as the report has room for."""

    finding: Finding
    value: str
    fixed: str  # empty if there is no fix, or none that would show
    advice: str = ""  # empty if the fix says it all, or the example before has said it
    label: str = ""  # of its field, where the problem is in several


def problems(groups: Sequence[FindingGroup]) -> dict[tuple[str, Severity], list[FindingGroup]]:
    """The ranked groups by their rule and severity, each rule at the place of its first group."""
    by_rule: dict[tuple[str, Severity], list[FindingGroup]] = {}
    for group in groups:
        by_rule.setdefault((group.first.rule, group.first.severity), []).append(group)
    return by_rule


def _repair(group: FindingGroup) -> str:
    """How the problem is mended."""
    if group.safe_fixes:
        return "Safe" if group.safe_fixes == group.faults else "Partly safe"
    return "Suggested" if all(finding.fix for finding in group.kept) else "By hand"


def _examples(group: FindingGroup) -> list[FindingExample]:
    different: dict[str | None, Finding] = {}
    for finding in group.kept:
        different.setdefault(finding.value or finding.field, finding)
    # One is enough where no one will have to look for the others.
    most = 1 if group.safe_fixes == group.faults or group.first.severity == "note" else _EXAMPLES
    chosen = list(different.values())[:most]
    examples: list[FindingExample] = []
    for finding in chosen:
        advice = telling_advice(finding)
        advice = "" if any(one.advice == advice for one in examples) else advice
        examples.append(_example(finding)._replace(advice=advice, label=group.label_in(finding)))
    return examples


def _example(finding: Finding) -> FindingExample:
    value, fix = finding.value or "", finding.fix
    if fix is None or fix.field or not fix.values:
        return FindingExample(finding, excerpt(value, _EXAMPLE_WIDTH, max(value.find("\ufffd"), 0)), "")
    before, after = excerpts(value, "; ".join(fix.values), _EXAMPLE_WIDTH)
    return FindingExample(finding, before, "" if finding.rule in _UNSEEN_FIXES else after)


class ValueTable(NamedTuple):
    """A field's commonest values with their counts, and how many different ones it has."""

    label: str
    different: int
    is_exact: bool
    values: list[tuple[str, int]]


def commonest_values(measures: Measures) -> list[ValueTable]:
    """For the fields that say most about a collection: those whose values both vary and recur."""
    profile = measures.profile

    def interest(name: str) -> tuple[bool, bool, int, str]:
        spec = profile.spec(name)
        telling = spec.kind in _TELLING_KINDS or profile.meaning(name) == "dc.type"
        return name not in profile.fields, not telling, -measures.filled[name], name

    found = []
    for name in sorted(measures.filled, key=interest):
        values = [pair for pair in measures.commonest(name, _VALUES_SHOWN) if pair[1] > 1]
        different = measures.different(name)
        if values and values[0][1] > 2 and different > 1 and profile.spec(name).kind != "prose":
            found.append(ValueTable(profile.label(name), different, name not in measures.thinned, values))
    return found[:_FIELDS_WITH_VALUES]


def write_report(check: CheckRun, out: Path, title: str | None = None) -> None:
    """Run the check, and write a web page or a marked workbook, as the name's ending asks."""
    if out.suffix.lower() == ".xlsx":
        from dublint.reports.workbook import write_marked

        write_marked(check, out)
    elif out.suffix.lower() in (".html", ".htm"):
        with atomic_text(out) as stream:
            stream.write(render_report(check, title))
    else:
        raise DublintError.at(out, "a report's name must end in .html (a web page) or .xlsx (a marked workbook).")


def render_report(check: CheckRun, title: str | None = None) -> str:
    """Run the check, and give the page."""
    assessment = Assessment(check)
    groups = group_findings(assessment, _FINDINGS_KEPT, label_of=assessment.profile.label)
    groups = ranked(groups, check.summary.records)
    measures = assessment.measures()
    scope = Scope.of_run(check, measures.filled)
    places = PlaceNames(check.sources)
    clusters = check.clusters()
    text = _PAGES.get_template("quality.html").render(
        title=title or places.title,
        today=date.today(),
        check=check,
        outcome=assessment.outcome(),
        measures=measures,
        sources=[(places.short(one.source.name), one) for one in assessment.sources],
        places=places,
        completeness=completeness(measures, check, groups),
        unused=unused_columns(measures, check),
        problems=problems(groups),
        scope=scope,
        headline=headline_of(assessment, groups, scope),
        own_figures=[figures(one.counts, (), scope) for one in assessment.sources],
        meanings=SEVERITY_MEANINGS,
        duplicates=[group for group in groups if group.first.rule in _DUPLICATE_RULES],
        values=commonest_values(measures),
        cluster_count=len(clusters),
        clusters=heapq.nsmallest(_CLUSTERS_SHOWN, clusters, key=lambda cluster: cluster.rank),
    )
    return text.encode("utf-8", "replace").decode()  # a file's name may hold bytes that are no text


_PAGES = Environment(
    loader=PackageLoader("dublint.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_PAGES.filters |= {"number": "{:,}".format, "counted": counted, "excerpt": excerpt, "visible": visible}
_PAGES.filters |= {"percent": percent, "sentence": sentence, "repair": _repair, "examples": _examples}
