"""Codes and dates unlike the rest of their column."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from dublint.model import Fix, Trait
from dublint.profile import element_of
from dublint.rules.habits.like_records import FEWEST_FELLOWS, Share, sheet, topic_of
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values import shapes
from dublint.values.dates import precision
from dublint.values.keys import squashed
from dublint.values.shapes import LONGEST_CODE

FEWEST_CODES = 12
COMMONEST = 0.4  # of the values, for their wording to be the one to follow
UNIFORM = 0.85  # of the values have one shape
VERY_COMMON = 0.9
VERY_UNIFORM = 0.97
FEWEST_DIFFERENT = 8  # values of one shape. Fewer are a list of terms.
MOST_WORDS = 4  # in a code or a measurement
YEARS_APART = 50
_SHORTEST_FIXED_NUMBER = 4  # digits. A shorter one is a count, unless it has zeros in front.
_NEAR = 5  # times as large. Running numbers that are so close may well differ by a digit.
_ISBN_STARTS = ("978", "979")  # of the long form, beside which the short one is sound
_FRAME = 3  # characters at each end of a file name: its prefix and its extension
_SAMPLED = 50  # values, to tell whether a field is worth a closer look

_PAGES = {"p", "pp", "pg", "pgs", "pages"}
_TELLING = frozenset("?[]()<>+~±≈#%°'\"")  # marks that a fix must not drop
_FILE_NAME = re.compile(r"\w\.[A-Za-z]\w{1,3}$")
_CODE_KINDS = ("text", "identifier", "number")


def _mostly(own: FieldSurvey, test: Callable[[str], object]) -> bool:
    """Whether over half of an even sample of the field's different values pass the test."""
    sample = list(own.counts)[:: max(len(own.counts) // _SAMPLED, 1)]
    return 2 * sum(1 for text in sample if test(text)) > len(sample)


def _is_code(text: str) -> bool:
    return len(text) <= LONGEST_CODE and text.count(" ") < MOST_WORDS and "://" not in text and not text.isalpha()


def _has_number(text: str) -> bool:
    return _is_code(text) and bool(shapes.widths(text))


class _Norm(NamedTuple):
    """The shape that most of a field's values have."""

    shape_of: Callable[[str], Hashable]
    shape: Hashable
    example: str
    share: Share
    by_group: Mapping[RecordGroup, Counter[Hashable]]
    collections: set[str]  # in which some value has the shape

    def fits(self, text: str, group: RecordGroup) -> bool:
        """Whether the value has that shape, or one that is the custom of its own type or collection."""
        shape, own = self.shape_of(text), self.by_group.get(group, Counter())
        is_apart = group.collection not in self.collections
        return shape == self.shape or is_apart or (own[shape] > 1 and own[shape] > own[self.shape])

    def problem(self, field: FieldContext, fix: Fix | None = None, is_sure: bool = False) -> Problem:
        """What to say of a value with another shape."""
        advice = f"{self.share} are like “{self.example}”"
        return Problem(f"{field.label} is unlike the others in form", advice, fix, at_most=None if is_sure else "note")


def _norm(own: FieldSurvey, shape_of: Callable[[str], Hashable], least: float = UNIFORM) -> _Norm | None:
    """The commonest shape, if it has the `least` share of the values that have any."""
    tally = own.tally(shape_of)
    if tally.counts.total() < FEWEST_CODES:
        return None
    shape, count = tally.counts.most_common(1)[0]
    share = Share(count, tally.counts.total(), "values")
    if share.part < least or tally.distinct[shape] < FEWEST_DIFFERENT:
        return None
    example = next(text for text in own.counts if shape_of(text) == shape)
    collections = {group.collection for group, counts in tally.by_group.items() if counts[shape]}
    return _Norm(shape_of, shape, example, share, tally.by_group, collections)


def _parts(text: str) -> list[str]:
    """The whole text, and each item of it if it is a list."""
    return [text, *(part.strip() for part in text.replace("|", ";").replace(", ", ";").replace(". ", ";").split(";"))]


@habit_rule(
    "unusual-shape",
    "warning",
    sheet(True, "dc.identifier", [f"PH-{n:04}" for n in range(1, 20)] + ["PH 0020"], fixed="PH-0020"),
    sheet(False, "dc.identifier", [f"PH-{n}" for n in range(99, 119)]),
    kinds=[*_CODE_KINDS, "prose"],
    aspect="consistency",
)
def unusual_shape(field: FieldContext, survey: Survey) -> Habit | None:
    """A code, a file name or a measurement does not have the shape of nearly all the others.

    It has other letters or punctuation around its numbers, another count of digits, or no number at all. It is a
    warning, with a fix, where only capitals, spaces or punctuation differ, except in a file name, which must match its
    file. The rarer of two wordings, such as “74 p.” and “74 pages”, gets a note however common it is. A part's suffix,
    as in 412a, is allowed, and so are a double issue, a fuller description of an extent, and a type or a collection
    with a shape of its own.
    """
    own = survey.field(field.name)
    if (
        own.counted < FEWEST_CODES
        or field.spec.pattern
        or element_of(field.profile.meaning(field.name)) == "dc.subject"
    ):
        return None
    is_mixed = field.is_kind("identifier") and any("://" in text for text in own.counts)
    codes = _without_addresses(own) if is_mixed else own
    if not _mostly(codes, _has_number):
        return None
    worded = _norm(codes, shapes.wording, COMMONEST)
    is_uniform = worded is not None and worded.share.part >= UNIFORM
    norm = worded if is_uniform else _norm(codes, shapes.layout) or _norm(codes, shapes.skeleton)
    digits = norm and _norm(codes, lambda text: shapes.widths(text) if norm.shape_of(text) == norm.shape else None)
    if not (model := norm or worded):
        return None
    # Where every record has a value of the usual shape, the other values are something more.
    is_additional = model.share.having >= own.counted or field.profile.meaning(field.name) == "dc.description"
    is_additional |= Trait.SIMPLE in field.traits and own.counts.total() > own.counted
    is_like_model = (shapes.same_but_for_digits if digits else shapes.same_but_for_numbers)(model.example)

    def value(text: str, group: RecordGroup) -> Problem | None:
        if len(text) > 2 * LONGEST_CODE or (is_mixed and "://" in text):
            return None
        is_reworded = worded and shapes.wording(text) != worded.shape and shapes.letters_in(text) and "[" not in text
        if worded and is_reworded and (better := _reworded(text, worded.example)):
            is_same = _says_the_same(text, better)
            is_sure = is_same and worded.share.part >= VERY_COMMON and not field.is_kind("prose")
            return worded.problem(field, suggested(better) if is_same else None, is_sure)
        if not norm:
            return None
        if digits and norm.shape_of(text) == norm.shape and _has_other_digits(text, group, digits):
            return digits.problem(field)
        is_sound = any(norm.shape_of(part) == norm.shape or _is_variety(part, norm) for part in _parts(text))
        return None if is_sound or is_additional or norm.fits(text, group) else norm.problem(field)

    return _where_needed(own, value, is_like_model)


def _says_the_same(text: str, better: str) -> bool:
    """Other punctuation between numbers may say something else: 12-14 is not 12/14."""
    if squashed(better) != squashed(text) or not _TELLING.isdisjoint(text) or _FILE_NAME.search(text) or " -" in text:
        return False
    marks, its_marks = (shapes.marks_in(one).replace(".", "") for one in (text, better))
    return len(shapes.numbers_in(text)) == 1 or marks == its_marks or not marks


def _where_needed(
    own: FieldSurvey, value: Callable[[str, RecordGroup], Problem | None], is_sound: Callable[[str], object]
) -> Habit | None:
    """The habit, unless every value has been counted and none is at fault."""
    faults = (value(text, group) for group, texts in own.by_group.items() for text in texts if not is_sound(text))
    return Habit(value=value, skips=lambda text: bool(is_sound(text))) if own.is_sample or any(faults) else None


def _without_addresses(own: FieldSurvey) -> FieldSurvey:
    """Simple Dublin Core gives a record's address beside its local number."""
    plain = FieldSurvey()
    for group, texts in own.by_group.items():
        plain.by_group[group] = Counter({text: count for text, count in texts.items() if "://" not in text})
    return plain


def _reworded(text: str, example: str) -> str | None:
    """The text as the example would word it, if the two have the same letters, or one abbreviates the other's."""
    letters, its_letters = (shapes.letters_in(one) for one in (text, example))
    if letters != its_letters and not (letters and its_letters and letters[0] == its_letters[0]):
        return None
    if (f"{letters}s" == its_letters and "1" in shapes.numbers_in(text)) or f"{its_letters}s" == letters:
        return None
    if len(shapes.numbers_in(text)) == len(shapes.numbers_in(example)):
        better = shapes.worded_like(text, example)
        is_abbreviation = (
            letters.startswith(its_letters) or its_letters.startswith(letters) or {letters, its_letters} <= _PAGES
        )
        is_as_long = abs(text.count(" ") - example.count(" ")) <= (text.count(" ") == 0)
        return better if letters == its_letters or (is_abbreviation and is_as_long and " " in example) else None
    joined = text.replace(" ", "")
    return joined if shapes.same_but_for_digits(example)(joined) and " " not in example else None


def _is_variety(text: str, norm: _Norm) -> bool:
    """Whether the value differs only as sound ones do: by a part's suffix, a sign, a singular, or a unit of size."""
    if any(norm.shape_of(shorter) == norm.shape for shorter in shapes.without_additions(text)):
        return True
    if (precision(text) and precision(norm.example)) or (text.isdigit() and shapes.wording(norm.example) == "9-9"):
        return True  # a fuller date, or one page among spans of pages
    if _is_worded_freely(text, norm.example):
        return True
    own, usual = shapes.quantity(text), shapes.quantity(norm.example)
    if own and usual and (f"{own[1]}s" == usual[1] or {own[1], usual[1]} <= {"kb", "mb", "gb"}):
        return True
    is_framed_alike = text[:_FRAME] == norm.example[:_FRAME] and text[-_FRAME:] == norm.example[-_FRAME:]
    if norm.shape_of is not shapes.wording and is_framed_alike and " " not in text and text[-1].isalpha():
        return True  # a file that is named after what it shows
    # Another prefix may be another series or department, unless there is hardly any other.
    return shapes.layout(text) == shapes.layout(norm.example) and norm.share.part < VERY_UNIFORM


def _is_worded_freely(text: str, example: str) -> bool:
    """Extents, volumes and issues are at times rightly put in other words: “2 volumes”, “3-4”, “Suppl. 1”, “xii”."""
    if not shapes.widths(text):
        return " " not in text and len(example) < _SHORTEST_FIXED_NUMBER
    if all(width < _SHORTEST_FIXED_NUMBER for width in shapes.widths(example)) and not shapes.letters_in(example):
        return not (shapes.quantity(text) and " " in text)  # but “74 pages” among bare numbers is a second wording
    return " " in example and shapes.letters_in(text) not in ("", shapes.letters_in(example))


def _has_other_digits(text: str, group: RecordGroup, digits: _Norm) -> bool:
    """Running numbers grow by a digit now and then, but padded and long ones keep their length."""
    example = digits.example
    is_measure = (shapes.quantity(example) and not example.isdigit()) or "." in "".join(shapes.numbers_in(example))
    if digits.fits(text, group) or is_measure or example.startswith(_ISBN_STARTS):
        return False
    for own, usual in zip(shapes.digit_runs(text), shapes.digit_runs(example), strict=False):
        if len(own) == len(usual):
            continue
        if usual.startswith("0"):
            return len(usual) > 1
        if len(usual) >= _SHORTEST_FIXED_NUMBER and not 1 / _NEAR < int(own) / max(int(usual), 1) < _NEAR:
            return digits.share.part >= VERY_UNIFORM
    return False


@habit_rule(
    "outlying-date",
    "note",
    sheet(True, "dc.date.issued", ["2021", "2022"] * 10 + ["1922"]),
    sheet(True, "dc.date.issued", ["2021"] * 19 + ["2024-06-14T09:30:00Z"]),
    sheet(False, "dc.date.issued", [str(year) for year in range(1800, 2000, 10)] + ["1740"]),
    kinds=["date"],
    aspect="consistency",
)
def outlying_date(field: FieldContext, survey: Survey) -> Habit | None:
    """A date lies far from all the others, or a date of issue alone has a time of day.

    A year that is at least 50 years from the rest may have a mistyped digit. The more the rest vary, the further it
    must be. A time of day is usually the moment of deposit, which the repository put in for a missing date.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or topic_of(field.profile, field.name) != "date":
        return None
    years = own.tally(_year).counts
    if years.total() < FEWEST_FELLOWS:
        return None
    usual = shapes.usual_years(years, YEARS_APART)
    near = Share(sum(count for year, count in years.items() if year in usual), years.total(), "dates")
    span = f"in {usual[0]}" if len(usual) == 1 else f"from {usual[0]} to {usual[-1]}"
    far = Problem(f"{field.label} is far from all the others", f"{near} are {span}")
    plain = Share(sum(count for text, count in own.counts.items() if "T" not in text), own.counts.total(), "dates")
    timed = Problem(f"{field.label} has a time of day", f"{plain} have none, so this may be the moment of deposit")
    is_time_odd = field.profile.meaning(field.name) == "dc.date.issued" and plain.part >= VERY_COMMON

    def value(text: str, _: RecordGroup) -> Problem | None:
        if not (year := _year(text)):
            return None
        if is_time_odd and "T" in text:
            return timed
        return far if year in years and year not in usual else None

    return _where_needed(own, value, lambda text: not text[:4].isdigit())


def _year(text: str) -> int | None:
    return int(text[:4]) if text[:4].isdecimal() and precision(text) else None
