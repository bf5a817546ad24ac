"""The quality report: one page that needs no other file, for someone who will not read a terminal."""

import heapq
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from dublint.checking.assessment import Assessment
from dublint.checking.runner import CheckRun
from dublint.io import atomic_text
from dublint.model import DublintError
from dublint.reports import quality_tables as tables
from dublint.reports.groups import group_findings
from dublint.values.wording import counted, excerpt, visible

if TYPE_CHECKING:
    from jinja2 import Environment

_FINDINGS_KEPT = 20
_CLUSTERS_SHOWN = 15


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
    groups = group_findings(assessment, _FINDINGS_KEPT)
    measures = assessment.measures()
    places = tables.PlaceNames(check.sources)
    clusters = check.clusters()
    completeness = tables.completeness(measures, check, groups)
    page = _environment().get_template("quality.html")
    text = page.render(
        title=title or places.title,
        today=date.today(),
        profile=check.profile,
        options=check.options,
        summary=check.summary,
        outcome=assessment.outcome(),
        measures=measures,
        sources=[(places.short(one.source.name), one) for one in assessment.sources],
        places=places,
        completeness=completeness,
        unused=tables.unused_columns(measures, check),
        problems=tables.problems(groups),
        by_hand=tables.first_tasks(groups),
        meanings=tables.SEVERITY_MEANINGS,
        safe_fixes=sum(group.safe_fixes for group in groups),
        duplicates=[group for group in groups if group.first.rule in tables.DUPLICATE_RULES],
        values=tables.commonest_values(measures),
        cluster_count=len(clusters),
        clusters=heapq.nsmallest(_CLUSTERS_SHOWN, clusters, key=lambda cluster: cluster.rank),
        compared=check.compared,
    )
    return text.encode("utf-8", "replace").decode()  # a file's name may hold bytes that are no text


def percent(part: int, whole: int) -> str:
    """A share in whole percents. Only all is 100%, and only none is 0%."""
    if not whole:
        return "–"
    share = round(100 * part / whole)
    return ">99%" if share == 100 and part < whole else "<1%" if share == 0 and part else f"{share}%"


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("dublint.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "counted": counted, "excerpt": excerpt, "visible": visible}
    environment.filters["percent"] = percent
    return environment
