"""Types of item."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from dublint.model import Record, Severity
from dublint.profile import element_of
from dublint.rules.habits.said_once import FEWEST_SAID_ONCE, once_or_each
from dublint.rules.rule import (
    Example,
    FieldContext,
    Habit,
    Problem,
    RecordCheck,
    RecordContext,
    fails,
    habit_rule,
    passes,
    record_rule,
    suggested,
)
from dublint.rules.survey import RecordGroup, Survey
from dublint.values import format_spellings, item_types
from dublint.values.item_types import TypeKind
from dublint.values.wording import is_slip

_TYPE = "dc.type"
_GENRE_HEADING = re.compile(r"genre|\b(?:aat|tgm|lcgft)\b")  # such a column is for other lists' terms
_SYSTEM_CODE = re.compile(r"[a-z]+[_:]\w+")  # such as full_issue
_TELLING: tuple[TypeKind, ...] = ("status", "other", "unlisted")  # from the least to the most
_HABIT = 0.9  # the share of a column's records that makes a habit
_FEWEST_FOR_A_HABIT = 10
_SHORTEST_SLIP = 5  # letters. In a shorter word, another letter makes another word.


def _is_open(field: FieldContext) -> bool:
    """Whether it is the type, and the profile has no list or pattern of its own for it."""
    return field.profile.meaning(field.name) == _TYPE and not field.spec.terms and not field.spec.pattern


def _is_dcmi_term(text: str) -> bool:
    return item_types.dcmi_type(text) == text


def _sheet(*types: str) -> str:
    return "dc.title,dc.type\n" + "".join(f"Mill {number},{text}\n" for number, text in enumerate(types, 1))


@habit_rule(
    "dcmi-type-spelling",
    "warning",
    fails(_TYPE, "Still image", "StillImage"),
    Example(True, _TYPE, fixed="Text", text=_sheet("Text", "Text", "text")),
    Example(False, _TYPE, text=_sheet("journal article", "dataset")),
    Example(True, _TYPE, fixed="StillImage", text=_sheet("MovingImage", "Still Image")),
    passes(_TYPE, "Moving Image||Sound"),
    aspect="consistency",
)
def dcmi_type_spelling(field: FieldContext, survey: Survey) -> Habit | None:
    """A type is nearly a DCMI type, but with other capitals, a space or a plural.

    Facets list each spelling apart. This is a warning where more records have the type as DCMI writes it, and
    otherwise a note. DCMI's label, “Still Image”, is sound unless the column has terms such as MovingImage. So are
    COAR's labels, which are in lower case.
    """
    if not _is_open(field):
        return None
    own = survey.field(field.name)
    usual: dict[str | None, str] = {}  # the commonest spelling of each type
    for text in own.counts:
        usual.setdefault(item_types.dcmi_type(text), text)
    runs_words_together = any(_is_dcmi_term(text) and not text.istitle() for text in own.counts)
    follows_coar = any(text in item_types.lower_case_terms() and not item_types.dcmi_type(text) for text in own.counts)

    # Beside a DCMI type, a plural such as “Events” is a genre term.
    genres = {text for texts in survey.value_sets[_TYPE] if any(map(_is_dcmi_term, texts)) for text in texts}

    def check(text: str) -> Problem | None:
        term = item_types.dcmi_type(text)
        if term is None or text == term or (text in genres and text.lower().endswith("s")):
            return None
        # The term's label, “Still Image”, is as good a model as the term.
        model = usual.get(term, text)
        if model.replace(" ", "") == term and own.counts[model] > own.counts[text]:
            advice = f"write {model}, as {own.counts[model]:,} records do"
            return Problem(f"{field.label} is spelled another way in other records", advice, suggested(model))
        if text.replace(" ", "") == term and text.istitle() and not runs_words_together:
            return None
        # A column that is only taken for the type may follow another system's list.
        if field.profile.guess(field.name) or (follows_coar and text in item_types.lower_case_terms()):
            return None
        return Problem(
            f"{field.label} is not spelled as DCMI spells it", f"write {term}", suggested(term), at_most="note"
        )

    return once_or_each(survey, own, check)


@habit_rule(
    "unlisted-type",
    "warning",
    fails(_TYPE, "Pamphlet"),
    fails(_TYPE, "Other"),
    fails(_TYPE, "PeerReviewed"),
    passes(_TYPE, "Text||Pamphlets"),
    passes(_TYPE, "info:eu-repo/semantics/masterThesis||Masteroppgave"),
    passes(_TYPE, "Pamphlet", "terms: [Pamphlet, Poster]"),
)
def unlisted_type(field: FieldContext, survey: Survey) -> Habit | None:
    """None of a record's types is in a standard list, or its only type is “Other”.

    The lists are those of DCMI, COAR, info:eu-repo, DataCite, MODS and DSpace, with their terms in other languages.
    A record that has one such type may add any genre terms. This is a note with no fix, but a warning where nine
    records in ten have a standard type and hardly any other has this one. What is true of half of the records is said
    once, and is a warning if they give only a status or a level, such as “Peer reviewed” or “Doctoral”. A profile's own
    `terms` take the lists' place.
    """
    if not _is_open(field) or _GENRE_HEADING.search(field.name):
        return None
    own = survey.field(field.name)
    # A column that is only taken for the type may follow another system's list, or be meant for a status.
    is_guess = field.profile.guess(field.name) is not None
    if is_guess and any(map(_SYSTEM_CODE.fullmatch, own.counts)):
        return None

    def is_sound(text: str) -> bool:
        return item_types.type_kind(text) == "standard" or field.prescribes(text)

    lacking: Counter[TypeKind] = Counter()  # the records with no standard type, by the kind of what they have
    kinds: dict[str, TypeKind] = {}  # the values that are to be reported in those records
    for texts, records in survey.value_sets[_TYPE].items():
        if not any(map(is_sound, texts)):
            lacking[kind := max(map(item_types.type_kind, texts), key=_TELLING.index)] += records
            kinds |= {text: kind for text in texts if item_types.type_kind(text) == kind}
    typed = survey.value_sets[_TYPE].total()
    sound = typed - lacking.total()
    has_habit = not is_guess and sound >= max(_HABIT * typed, _FEWEST_FOR_A_HABIT)
    problems: dict[TypeKind, Problem] = {
        "status": Problem(f"{field.label} does not say what the item is", "add a type such as Thesis or Article"),
        "other": Problem(f"{field.label} says only “other”", "choose a type that says what the item is, if you can"),
        "unlisted": Problem(f"{field.label} is in no standard list", "keep it, and add a type such as Text or Image"),
    }

    def check(text: str, group: RecordGroup) -> Problem | None:
        if not (kind := kinds.get(text)) or (kind == "status" and is_guess):
            return None
        is_first = group.type in ("", text.lower())
        if not is_first and (kind == "status" or item_types.type_kind(group.type) != "status"):
            return None  # the record's first type has the finding
        if kind != "unlisted" or not has_habit or own.counts[text] >= FEWEST_SAID_ONCE:
            return problems[kind]._replace(at_most="note")
        near = (one for one in own.counts if len(text) >= _SHORTEST_SLIP and is_sound(one) and is_slip(text, one))
        if meant := next(near, None):
            return problems[kind]._replace(advice=f"did you mean {meant}?", fix=suggested(meant))
        return problems[kind]._replace(advice=f"{sound:,} of {typed:,} records have a standard type")

    habit = Habit(value=check, excused_by=is_sound)
    for kind, records in lacking.most_common(1):
        example = next((text for text in own.counts if kinds.get(text) == kind), None)
        if example and not is_guess and records >= FEWEST_SAID_ONCE and 2 * records >= survey.records:
            column = problems[kind]._replace(at_most=None if kind == "status" else "note")
            return habit._replace(column=column, records=records, example=example)
    return habit if kinds else None


@record_rule(
    "type-against-format",
    "warning",
    fails(_TYPE, "Text", beside={"dc.format": "audio/mpeg"}),
    fails(_TYPE, "Sound", beside={"dc.format.mimetype": "image/tiff"}),
    passes(_TYPE, "Sound||Text", beside={"dc.format": "audio/mpeg"}),
    passes(_TYPE, "Sound", beside={"dc.format": "audio/mpeg||image/jpeg"}),
    passes(_TYPE, "Text", beside={"dc.format": "image/tiff"}),
    aspect="consistency",
)
def type_against_format(field: FieldContext) -> RecordCheck | None:
    """A record's type and its media type can't both be right, as with a Text that is an audio file.

    A scanned text is rightly an image file, and a recording may come with a transcript. A recording whose only file
    is a picture gets a note, since that may be its cover. So does QuickTime, which also holds still panoramas, and a
    record with a further type that may explain the file. A GIF can be still or moving.
    """
    if field.profile.meaning(field.name) != _TYPE:
        return None
    is_format = cache(lambda name: element_of(field.profile.meaning(name)) == "dc.format")

    def check(record: Record, _: RecordContext) -> Sequence[Problem]:
        types = record.fields[field.name]
        ruled_out = [never for value in types if (never := item_types.files_ruled_out(value.text))]
        if not ruled_out:
            return ()
        formats = [text for name in filter(is_format, record.fields) for text in record.texts(name)]
        files = [one for text in formats for one in format_spellings.media_types_in(text)]
        if (
            not files
            or "image/gif" in files
            or not all(file.partition("/")[0] in never for file in files for never in ruled_out)
        ):
            return ()
        position = next(at for at, value in enumerate(types) if item_types.files_ruled_out(value.text))
        is_doubtful = len(ruled_out) < len(types) or files[0].startswith(("image/", "video/quicktime"))
        at_most: Severity | None = "note" if is_doubtful else None
        advice = f"the item's file is {files[0]}, so check both"
        return [Problem(f"{field.label} does not suit the format", advice, None, position, at_most)]

    return check
