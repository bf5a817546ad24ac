"""The values that a profile's defaults and templates give a record."""

import io
from functools import lru_cache
from pathlib import PurePosixPath

from dublint.model import Fix, Record
from dublint.profile import templates
from dublint.rules.rule import FieldContext, RecordContext
from dublint.values.dates import year_of
from dublint.values.media import media_type_of
from dublint.values.names import apa, in_direct_order


def fill_for(field: FieldContext, record: Record, context: RecordContext) -> Fix | None:
    """What fills the field when it is empty. A template that speaks of a file gives one value for each file."""
    spec = field.spec
    if field.is_page and spec.level not in ("page", "both"):
        return None
    if not field.is_page and spec.level == "page":
        return None
    values: list[str | None] = []
    if template := (spec.page_template if field.is_page else None) or spec.template:
        files: list[str | None] = [None]
        if _speaks_of_files(template):
            files = [file.name for file in record.files if dict(file.options).get("bundle", "ORIGINAL") == "ORIGINAL"]
        values = [render(template, field, record, context, file) for file in (files if spec.repeatable else files[:1])]
    if values and all(values):
        return Fix(tuple(filter(None, values)), "fill")
    return Fix((spec.default,), "fill") if spec.default else None


@lru_cache(1000)
def _speaks_of_files(template: str) -> bool:
    return any(slot.startswith("file.") for slot in templates.slots(template))


def render(
    template: str, field: FieldContext, record: Record, context: RecordContext, file: str | None = None
) -> str | None:
    """A template with its slots filled from the record, or None if the record lacks what one of them needs."""

    def look_up(slot: str) -> str | None:
        if slot.startswith("file.") and slot in templates.SPECIAL_SLOTS:
            return _of_file(slot, file, record, context) if file else None
        if slot == "citation.apa":
            return _citation(field, record)
        if slot == "page":
            return f"{context.page.number:03}" if context.page else None
        if slot.startswith("object."):
            return context.page.object.first(slot.removeprefix("object.")) if context.page else None
        return record.first(slot)

    return templates.render(template, look_up)


def _of_file(slot: str, name: str, record: Record, context: RecordContext) -> str | None:
    path = PurePosixPath(name.replace("\\", "/"))
    if slot in ("file.name", "file.stem"):
        return path.name if slot == "file.name" else path.stem
    file = context.open_file(record, name) if context.open_file else None
    if file is None:
        return None
    with file:
        return str(file.seek(0, io.SEEK_END)) if slot == "file.size" else media_type_of(file, path.name)


def _citation(field: FieldContext, record: Record) -> str | None:
    def meaning(*meanings: str) -> list[str]:
        by_meaning = ((wanted, name) for wanted in meanings for name in record.fields)
        return [
            text for wanted, name in by_meaning if field.profile.meaning(name) == wanted for text in record.texts(name)
        ]

    titles, dates = meaning("dc.title"), meaning("dc.date.issued", "dc.date.created", "dc.date")
    authors, year = meaning("dc.contributor.author"), year_of(dates[0]) if dates else None
    # A date or a name that is still to be mended would make a wrong citation, which nothing would report.
    if not titles or (dates and not year) or any(map(in_direct_order, authors)):
        return None
    return apa(authors, year, titles[0])
