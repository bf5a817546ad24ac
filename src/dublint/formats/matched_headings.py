"""Making sure that the headings which a user has matched with fields are in the input."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dublint.formats.opening import open_source
from dublint.formats.source import Source
from dublint.formats.tables.headings import read_heading
from dublint.model import Column, DublintError
from dublint.profile.profile import plain_heading
from dublint.profile.validation import suggest


def require_matched_headings(sources: Sequence[Source], matches: Sequence[tuple[str, str]]) -> None:
    """Raise DublintError, with the nearest heading, if none of the sources has one that was matched for this run."""
    seen: dict[str, str] = {}
    missing = [heading for heading, _ in matches] if sources else []
    for source in sources:
        for spellings in _headings(source) if missing else ():
            seen |= {plain_heading(spelling): spelling for spelling in spellings}
            if not (missing := [heading for heading in missing if not _is_among(heading, source, seen)]):
                return
    if missing:
        noun = "column" if sources[0].columns else "field"
        where = f"{sources[0].name} has no" if len(sources) == 1 else "None of the inputs has a"
        lettered = [_heading_of(one) for one in sources[0].columns if one.letter == missing[0].upper()]
        hint = f" Give its heading, “{lettered[0]}”." if lettered else suggest(missing[0], filter(None, seen.values()))
        raise DublintError(f"{where} {noun} “{missing[0]}”.{hint}")


def _headings(source: Source) -> Iterator[list[str]]:
    """A table's headings, with and without their language tags, or each record's fields as they would be unmatched."""
    plain = replace(source.profile, matched=())
    if source.columns:
        untagged = [read_heading(column.heading, plain).spelling or "" for column in source.columns]
        yield [*untagged, *map(_heading_of, source.columns)]
        return
    if source.is_picklable:  # which shows that it comes from a file
        source = open_source(source.path, plain, replace(source.copy_options, columns=()), source.name)
    for record in source:
        yield [record.spellings.get(name, name) for name in record.fields]


def _heading_of(column: Column) -> str:
    return column.heading.strip() or f"Column {column.letter}"


def _is_among(heading: str, source: Source, seen: dict[str, str]) -> bool:
    """A document's tag may have been read as the field that it is the label of."""
    key = plain_heading(heading)
    if source.columns:
        return key in seen
    if key in seen and source.profile.knows(key):
        cause = (
            f"in this format, {heading} can't be read as another field. To move its values, convert it with a mapping."
        )
        raise DublintError.at(source.name, cause)
    return key in seen or replace(source.profile, matched=()).field_for(heading) in seen
