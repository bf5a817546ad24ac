"""dublint columns"""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from dublint.api import columns as matching
from dublint.api.columns import ColumnInfo, ColumnSurvey
from dublint.api.inputs import CheckOptions
from dublint.api.reports import counted, visible
from dublint.cli import options as opt
from dublint.cli.output import progress, remark

_SECTIONS = {
    "guessed": "Guessed, and checked with warnings only",
    "unchecked": "Not recognised, so checked only as plain text",
    "recognised": "Recognised",
    "housekeeping": "Housekeeping, which is not metadata",
}
_WIDEST_HEADING = 36
_EMPTY_NAMED = 12


@opt.with_option_groups
def columns(
    path: Annotated[str, typer.Argument(metavar="PATH", help="A file, a folder or an OAI-PMH address.")],
    profile: opt.ProfileName = None,
    format: Annotated[Literal["text", "json"], typer.Option("--format", "-f", help="How to print them.")] = "text",
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the guesses and each --column in this profile, new or existing."),
    ] = None,
    *,
    reading: opt.Reading,
) -> None:
    """Show which field each column is taken for, with sample values, and save that in a profile."""
    (source,) = opt.open_inputs([path], matching.profile_to_read_by(profile, save), reading, CheckOptions()).sources
    with progress("Reading") as count:
        survey = matching.survey_columns(source, count)
    saved = matching.save(survey, save) if save else None
    if format == "json":
        print(json.dumps(survey.to_json(), ensure_ascii=False, indent=2))
    else:
        print(*_lines(survey, with_advice=not save), sep="\n")
    if saved:
        number = counted(len(saved.headings), survey.matching.noun)
        remark(visible(f"Saved {number} in {saved.path}. To use it, add: -p {saved.path}"))
    if saved and saved.now_public:
        names = ", ".join(f"“{heading}”" for heading in saved.now_public)
        remark(visible(f"Public output now takes these too: {names}. Remove any that should stay out from the file."))


def _lines(survey: ColumnSurvey, with_advice: bool) -> Iterator[str]:
    source, noun = survey.source, survey.matching.noun
    counts = f"{counted(len(survey.columns), noun)} in {counted(survey.records, 'record')}"
    yield visible(f"{source.name}: {counts}, matched against {source.profile.title}")
    for status, title in _SECTIONS.items():
        if own := [column for column in survey.columns if column.status == status]:
            yield f"\n{title} ({len(own):,})"
            yield from _section(own)
    if with_advice and any(column.status in ("guessed", "unchecked") for column in survey.columns):
        yield f'\nTo settle a {noun}, add --column "HEADING=dc.subject", or --column "HEADING=none" to leave it alone.'
        yield "To keep the matching, add --save my-library.yaml"


def _section(columns: list[ColumnInfo]) -> Iterator[str]:
    """Two lines for each column that has values, and one for all the empty ones."""
    filled = [column for column in columns if column.records != 0]
    width = min(max((len(visible(column.heading)) for column in filled), default=0), _WIDEST_HEADING)
    room = max(shutil.get_terminal_size((120, 24)).columns - 10, 40)
    for column in filled:
        taken = "  ".join(filter(None, (column.field and f"→ {column.field}", column.reason and f"({column.reason})")))
        yield f"  {column.letter or '':>3}  {visible(column.heading):<{width}}  {taken}".rstrip()
        samples = " | ".join(_cut(visible(text), room // len(column.samples) - 3) for text in column.samples)
        if samples:
            yield f"         {samples}"
    if empty := [visible(column.heading) for column in columns if column.records == 0]:
        more = f" and {len(empty) - _EMPTY_NAMED:,} more" if len(empty) > _EMPTY_NAMED else ""
        yield f"       Empty: {', '.join(empty[:_EMPTY_NAMED])}{more}"


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"
