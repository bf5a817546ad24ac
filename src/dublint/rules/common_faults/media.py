"""Formats and extents."""

from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import FieldContext, Habit, Problem, fails, habit_rule, passes, suggested
from dublint.rules.survey import Survey
from dublint.values import format_spellings, media

_FORMAT, _MEDIUM, _EXTENT = "dc.format", "dc.format.medium", "dc.format.extent"
_FREE_KINDS = ("format", "text", "prose")  # the other kinds have rules of their own


def _is_free(field: FieldContext, *meanings: str) -> bool:
    """Whether the field has one of these meanings, and the profile leaves the form of its values open."""
    spec = field.spec
    return field.profile.meaning(field.name) in meanings and spec.kind in _FREE_KINDS and not spec.pattern


def _in_parts(field: FieldContext, problem: str, reading: format_spellings.FormatReading) -> Problem:
    values = [*dict.fromkeys(reading.media_types), *filter(None, [reading.rest])]
    if not reading.is_sure:
        return Problem(problem, f"give the file's own media type, such as {values[0]}")
    if len(values) == 1:
        return Problem(problem, f"write {values[0]}", suggested(*values))
    advice = f"give {reading.media_types[0]} as a value of its own"
    return Problem(problem, advice, suggested(*values) if field.spec.repeatable else None)


@habit_rule(
    "format-name",
    "warning",
    fails(_FORMAT, "JPEG image", "image/jpeg"),
    fails(_FORMAT, "TIFF, 600 dpi", "image/tiff||600 dpi"),
    fails(_MEDIUM, "image/jpg"),
    fails(_FORMAT, "electronic"),
    passes(_FORMAT, "image/jpeg||Glass negative||12 x 14 cm"),
)
def format_name(field: FieldContext, survey: Survey) -> Habit | None:
    """A format gives the name of a kind of file, such as “jpeg” or “PDF”, in place of its media type.

    Harvesters sort items by media type. Physical media and sizes are sound, and so is such a name where the records
    have the media type too. A word that says as little as “electronic” gets a note. There is no fix for a name such as
    “Word”, which fits several media types, nor in a medium, where no media type belongs.
    """
    if not _is_free(field, _FORMAT, _MEDIUM):
        return None
    problem = f"{field.label} is not a standard media type"
    own = survey.field(field.name)
    typed = [name for name in survey.fields if field.profile.meaning(name) == "dc.format.mimetype"]
    beside = sum(count for text, count in own.counts.items() if "/" in text and media.is_media_type(text))
    if survey.having(typed).total() >= own.records or beside >= own.counted:
        return None
    # “Video” and “digital” are fair answers where the question is what an item is made of.
    asks_for_file = field.profile.meaning(field.name) == _FORMAT

    def check(text: str) -> Problem | None:
        if field.spec.kind == "format" and media.looks_like_media_type(text):
            return None  # `media-type` judges it
        if (reading := format_spellings.named_format(text)) and not asks_for_file:
            advice = f"say here what the item is made of, and give {reading.media_types[0]} as its format"
            return Problem(f"{field.label} names a kind of file", advice)
        if reading:
            return _in_parts(field, problem, reading)
        if format_spellings.is_file_name(text):
            return Problem(f"{field.label} is a file's name or address", "give its media type here")
        if asks_for_file and format_spellings.is_vague(text):
            advice = "give a media type such as application/pdf, or what the original is made of"
            return Problem(f"{field.label} is too general", advice, at_most="note")
        return None

    return once_or_each(survey, own, check)


@habit_rule(
    "media-type-with-more",
    "warning",
    fails(_FORMAT, "application/pdf; 2 MB", "application/pdf||2 MB"),
    fails(_FORMAT, "image/png https://example.org/files/7.png"),
    fails(_FORMAT, "audio/mpeg, image/jpeg", "audio/mpeg||image/jpeg"),
    passes(_FORMAT, "text/plain; charset=utf-8"),
)
def media_type_with_more(field: FieldContext, survey: Survey) -> Habit | None:
    """A media type shares its value with a size, an address or another media type.

    Programs take the whole value for the media type, and so find none. An address gets no fix, since it belongs in
    another field.
    """
    if not _is_free(field, _FORMAT, _MEDIUM):
        return None
    problem = f"{field.label} has a media type and more in one value"

    def check(text: str) -> Problem | None:
        if field.spec.separator and field.spec.separator in text:
            return None  # the cell of a guessed column, which holds a list
        reading = format_spellings.media_types_among_words(text)
        if not reading or not (reading.rest or reading.media_types[1:]):
            return None
        if "://" in reading.rest:
            return Problem(problem, f"keep {reading.media_types[0]} here, and give the address as an identifier")
        return _in_parts(field, problem, reading)

    return once_or_each(survey, survey.field(field.name), check)


@habit_rule(
    "size-without-unit",
    "warning",
    fails(_EXTENT, "214"),
    fails(_FORMAT, "18x24.5"),
    passes(_EXTENT, "214 pages||18 x 24.5 cm||00:41:07"),
    passes(_EXTENT, "214", "label: Number of pages"),
)
def size_without_unit(field: FieldContext, survey: Survey) -> Habit | None:
    """An extent or a format is a bare number.

    Nobody outside the library can tell whether it counts pages, centimetres or bytes. A column whose heading or
    label gives the unit is left alone.
    """
    if not _is_free(field, _FORMAT, _EXTENT) or format_spellings.names_a_unit(f"{field.name} {field.label}"):
        return None
    if any(column.field == field.name and format_spellings.names_a_unit(column.heading) for column in survey.columns):
        return None
    found = Problem(f"{field.label} is a number with no unit", "add the unit, such as pages, cm or bytes")
    return once_or_each(
        survey, survey.field(field.name), lambda text: found if format_spellings.is_bare_number(text) else None
    )


@habit_rule(
    "impossible-size",
    "warning",
    fails(_EXTENT, "0 bytes"),
    fails(_EXTENT, "pages"),
    fails(_EXTENT, "88 p. p."),
    fails(_EXTENT, "application/pdf"),
    passes(_EXTENT, "xii, 88 p.||0.5 linear feet||unpaged"),
)
def impossible_size(field: FieldContext, survey: Survey) -> Habit | None:
    """An extent gives no size that an item can have.

    Its amount is missing or zero, its unit is there twice, or it names a kind of file. One that mixes feet with inches,
    or has no number at all, gets a note.
    """
    if not _is_free(field, _FORMAT, _EXTENT):
        return None
    is_extent = field.profile.meaning(field.name) == _EXTENT
    problem = f"{field.label} is not a real size"

    def check(text: str) -> Problem | None:
        if is_extent and (media.is_media_type(text) or media.clear_media_type(text)):
            return Problem(problem, "it names a kind of file, which belongs in the format")
        # In a general format, a word such as “leaves” may be what the item is made of.
        if (is_extent or not text.isalpha()) and (why := format_spellings.why_no_size(text)):
            return Problem(problem, f"{why}, so check it against the item")
        if format_spellings.mixes_feet_and_inches(text):
            return Problem(f"{field.label} mixes feet and inches", "check both against the item", at_most="note")
        if is_extent and not field.profile.guess(field.name) and format_spellings.gives_no_amount(text):
            return Problem(f"{field.label} gives no size", "say how many pages, items or minutes", at_most="note")
        return None

    return once_or_each(survey, survey.field(field.name), check)
