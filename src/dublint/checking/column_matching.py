"""How each column of a source was understood: recognised, guessed, or left unchecked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from dublint.formats import Source
from dublint.profile import SIMPLE_FIELDS, Profile, element_of
from dublint.profile.guess import Guess
from dublint.profile.schema import NO_FIELD

ColumnStatus = Literal["recognised", "guessed", "unchecked", "housekeeping"]


class MatchedColumn(NamedTuple):
    """A column of a table, or a field of a document, and what was made of it."""

    heading: str
    field: str | None  # its key in `Record.fields`. None for housekeeping, such as ids and file names.
    status: ColumnStatus
    guess: Guess | None = None
    letter: str | None = None


@dataclass(frozen=True)
class ColumnMatching:
    """All of one source's columns. A spreadsheet's spare columns, with no heading and no value, are not among them."""

    columns: tuple[MatchedColumn, ...]
    noun: Literal["column", "field"]  # what its users call one

    def having(self, status: ColumnStatus) -> list[MatchedColumn]:
        """The columns with this status, in their order."""
        return [column for column in self.columns if column.status == status]


def match_columns(source: Source, profile: Profile, headings: Mapping[str, str]) -> ColumnMatching:
    """How a source's columns are checked. For a document, `headings` has each field that was seen, as it is spelled."""
    profile = profile.guessing(source.guesses)
    if not source.columns:
        return match_fields(profile, headings)
    columns = (
        _matched(profile, " ".join(column.heading.split()), column.field)._replace(letter=column.letter)
        for column in source.columns
        if column.field or column.heading.strip()
    )
    return ColumnMatching(tuple(columns), "column")


def match_fields(profile: Profile, headings: Mapping[str, str]) -> ColumnMatching:
    """How these fields are checked, by a profile that already has the guesses about them."""
    return ColumnMatching(tuple(_matched(profile, heading, name) for name, heading in headings.items()), "field")


def _matched(profile: Profile, heading: str, name: str | None) -> MatchedColumn:
    if name is None:
        return MatchedColumn(heading, None, "housekeeping")
    heading = heading or name.capitalize()
    if guess := profile.guess(name):
        return MatchedColumn(heading, name, "recognised" if guess.is_settled else "guessed", guess)
    # A library's own qualifier, such as dc.date.defended, is checked as its element is.
    is_qualified = element_of(name) in SIMPLE_FIELDS and profile.spec(name).kind != "text"
    is_known = (profile.knows(name) or is_qualified) and profile.settled(name) != NO_FIELD
    return MatchedColumn(heading, name, "recognised" if is_known else "unchecked")
