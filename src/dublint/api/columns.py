"""Showing how a source's columns are understood, and saving that in a profile."""

from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from dublint.api.inputs import ProfileLike
from dublint.checking.column_matching import ColumnMatching, ColumnStatus, MatchedColumn, match_columns
from dublint.formats import Source, table_of
from dublint.profile import Profile
from dublint.profile.guessing import is_for_staff
from dublint.profile.schema import NO_FIELD
from dublint.rules.columns import field_meant, taken_for

if TYPE_CHECKING:
    from dublint.authoring.saved_columns import SavedColumns

SAMPLES_SHOWN = 3
_LONGEST_SAMPLE = 200


class ColumnInfo(NamedTuple):
    """One column of a table, or one field of a document, and what Dublint makes of it."""

    heading: str
    letter: str | None  # in a spreadsheet
    key: str | None  # in `Record.fields`. None for housekeeping, such as ids and file names.
    status: ColumnStatus
    field: str | None  # the field that it is, or is taken for
    kind: str | None  # the kind of value that it is checked as
    reason: str
    public: bool  # for a guess: whether public output takes it
    records: int | None  # that have a value in it. They are not counted for housekeeping.
    samples: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """The column as `dublint columns --format json` gives it."""
        return self._asdict() | {"samples": list(self.samples)}


class ColumnSurvey(NamedTuple):
    """All of a source's columns."""

    source: Source
    records: int
    matching: ColumnMatching
    columns: list[ColumnInfo]

    def to_json(self) -> dict[str, Any]:
        """All that `dublint columns --format json` prints."""
        about = {"source": self.source.name, "profile": self.source.profile.name, "records": self.records}
        return about | {"columns": [column.to_json() for column in self.columns]}


_Place = str | int  # a table's column by its position, or a document's field by its name


def survey_columns(source: Source, progress: Callable[[int], None] | None = None) -> ColumnSurvey:
    """Read a source through, and say of each column what it is taken for, why, and what it holds."""
    filled: Counter[_Place] = Counter()
    samples: defaultdict[_Place, dict[str, None]] = defaultdict(dict)
    headings: dict[str, str] = {}
    records = 0
    for records, record in enumerate(source, 1):
        places = set()
        for name, values in record.fields.items():
            headings.setdefault(name, record.spellings.get(name, name))
            for value in values:
                place = value.slot if source.columns and value.slot is not None else name
                if text := value.text.strip():
                    places.add(place)
                    if len(samples[place]) < SAMPLES_SHOWN:
                        samples[place][text[:_LONGEST_SAMPLE]] = None
        filled.update(places)
        if progress and records % 200 == 0:
            progress(records)
    profile, matching = source.profile.guessing(source.guesses), match_columns(source, source.profile, headings)
    slots = {column.letter: slot for slot, column in enumerate(source.columns)}
    columns = []
    for one in matching.columns:
        place = slots[one.letter] if one.letter else one.field or ""
        if one.field is None:
            columns.append(_housekeeping(source, one, slots[one.letter or ""]))
        else:
            columns.append(_described(profile, one, one.field, filled[place], tuple(samples[place])))
    return ColumnSurvey(source, records, matching, columns)


def profile_to_read_by(named: ProfileLike, saved_in: Path | None) -> ProfileLike:
    """The profile that was named, or else the existing one that the matching is to be saved in."""
    is_profile = saved_in is not None and saved_in.suffix.lower() in (".yaml", ".yml") and saved_in.is_file()
    return saved_in if named is None and is_profile else named


def save(survey: ColumnSurvey, path: Path) -> "SavedColumns":
    """Write the guesses, and the matches that the user gave, into a new profile or an existing one."""
    from dublint.authoring.saved_columns import save_columns

    empty = {one.key for one in survey.columns} - {one.key for one in survey.columns if one.records}
    # No value has borne out the guess at an empty column, and some exports have thousands of those.
    filled = tuple(column for column in survey.matching.columns if column.field not in empty)
    return save_columns(ColumnMatching(filled, survey.matching.noun), survey.source.profile, path)


def _housekeeping(source: Source, column: MatchedColumn, slot: int) -> ColumnInfo:
    table = table_of(source)
    cells = (row[slot].strip() for row in (table.layout.sample if table else ()) if slot < len(row))
    samples = tuple(dict.fromkeys(cell[:_LONGEST_SAMPLE] for cell in cells if cell))[:SAMPLES_SHOWN]
    role = source.housekeeping[slot][0].removeprefix("record:") if slot in source.housekeeping else "extra:"
    reason = "kept with the record" if role == "extra:" else f"the record's {role}"
    return ColumnInfo(column.heading, column.letter, None, column.status, None, None, reason, False, None, samples)


def _described(
    profile: Profile, column: MatchedColumn, name: str, records: int, samples: tuple[str, ...]
) -> ColumnInfo:
    guess, is_checked = column.guess, column.status != "unchecked"
    field = guess.field if guess else name if is_checked else None
    return ColumnInfo(
        column.heading,
        column.letter,
        name,
        column.status,
        field and profile.spelling(field),
        profile.spec(name).kind if is_checked else None,
        _reason(profile, column, name),
        bool(guess and guess.is_public),
        records,
        samples,
    )


def _reason(profile: Profile, column: MatchedColumn, name: str) -> str:
    settled = profile.settled(column.heading) or profile.settled(name)
    if settled:
        return "left alone, as asked" if settled == NO_FIELD else "matched as asked"
    if guess := column.guess:
        by = "its heading names the element" if guess.is_public else f"by its {guess.basis}"
        return by if guess.field else f"{taken_for(profile, guess)}, {by}"
    if column.status == "recognised":
        return ""
    if is_for_staff(profile, name, column.heading):
        return "for staff, so never guessed"
    return f"perhaps a slip for {profile.spelling(meant)}" if (meant := field_meant(profile, name)) else ""
