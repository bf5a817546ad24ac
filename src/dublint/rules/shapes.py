"""Codes and numbers unlike the rest of their column."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from dublint.model import Fix, Trait
from dublint.profile import element_of
from dublint.rules.fellows import FEWEST_FELLOWS, Share, sheet, topic_of
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values import shapes
from dublint.values.dates import precision, year_of
from dublint.values.keys import squashed
from dublint.values.shapes import LONGEST_CODE

FEWEST_CODES = 12
COMMONEST = 0.4  # of the values, for their wording to be the one to follow
MOSTLY = 0.75
UNIFORM = 0.85  # of the values have one shape
VERY_COMMON = 0.9
NEARLY_ALL = 0.95
VERY_UNIFORM = 0.97
FEWEST_DIFFERENT = 8  # values of one shape. Fewer are a list of terms.
MOST_WORDS = 4  # in a code or a measurement
YEARS_APART = 50
TIMES_APART = 10
_SHORTEST_FIXED_NUMBER = 4  # digits. A shorter one is a count, unless it has zeros in front.
_NEAR = 5  # times as large. Running numbers that are so close may well differ by a digit.
_ISBN_STARTS = ("978", "979")  # of the long form, beside which the short one is sound
_FRAME = 3  # characters at each end of a file name: its prefix and its extension
_SAMPLED = 50  # values, to tell whether a field is worth a closer look

_PAGES = {"p", "pp", "pg", "pgs", "pages"}
_TELLING = frozenset("?[]()<>+~±≈#%°'\"")  # marks that a fix must not drop
_EXACTNESS = ("the year", "the year and month", "the day", "the time")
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

    def fits(self, text: str, group: RecordGroup) -> bool:
        """Whether the value has that shape, or one that is the custom of its own type or collection."""
        shape, own = self.shape_of(text), self.by_group.get(group, Counter())
        return shape == self.shape or (own[shape] > 1 and own[shape] > own[self.shape])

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
    return _Norm(shape_of, shape, example, share, tally.by_group)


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
    warning, with a fix, where only capitals, spaces or punctuation differ. The rarer of two wordings, such as “74 p.”
    and “74 pages”, gets a note however common it is. A part's suffix, as in 412a, is allowed, and so is a type or a
    collection with a shape of its own.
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
    is_additional = model.share.having >= own.counted or field.is_kind("prose")
    is_like_model = (shapes.same_but_for_digits if digits else shapes.same_but_for_numbers)(model.example)

    def value(text: str, group: RecordGroup) -> Problem | None:
        if is_like_model(text) or len(text) > 2 * LONGEST_CODE or (is_mixed and "://" in text):
            return None
        if worded and shapes.wording(text) != worded.shape and (better := _reworded(text, worded.example)):
            # Other punctuation between bare numbers may say something else: 12-14 is not 12/14.
            is_same = squashed(better) == squashed(text) and _TELLING.isdisjoint(text)
            if shapes.letters_in(text):
                is_sure = is_same and worded.share.part >= VERY_COMMON and not field.is_kind("prose")
                return worded.problem(field, suggested(better) if is_same else None, is_sure)
        if not norm:
            return None
        if digits and norm.shape_of(text) == norm.shape and _has_other_digits(text, group, digits):
            return digits.problem(field)
        is_sound = any(norm.shape_of(part) == norm.shape or _is_variety(part, norm) for part in _parts(text))
        return None if is_sound or is_additional or norm.fits(text, group) else norm.problem(field)

    return _where_needed(own, value)


def _where_needed(own: FieldSurvey, value: Callable[[str, RecordGroup], Problem | None]) -> Habit | None:
    """The habit, unless every value has been counted and none is at fault."""
    faults = (value(text, group) for group, texts in own.by_group.items() for text in texts)
    return Habit(value=value) if own.is_sample or any(faults) else None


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
    own, usual = shapes.quantity(text), shapes.quantity(norm.example)
    if own and usual and (f"{own[1]}s" == usual[1] or {own[1], usual[1]} <= {"kb", "mb", "gb"}):
        return True
    is_framed_alike = text[:_FRAME] == norm.example[:_FRAME] and text[-_FRAME:] == norm.example[-_FRAME:]
    if norm.shape_of is not shapes.wording and is_framed_alike and " " not in text and text[-1].isalpha():
        return True  # a file that is named after what it shows
    # Another prefix may be another series or department, unless there is hardly any other.
    return shapes.layout(text) == shapes.layout(norm.example) and norm.share.part < VERY_UNIFORM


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
    "unusual-precision",
    "note",
    sheet(True, "dc.date.issued", ["2021"] * 19 + ["2021-06-14T09:30:00Z"]),
    sheet(False, "dc.date.issued", ["2021"] * 15 + ["2021-06-14"] * 5),
    kinds=["date"],
    aspect="consistency",
)
def unusual_precision(field: FieldContext, survey: Survey) -> Habit | None:
    """A date is more exact than 95% of the others, such as a day among years or a time of day among days.

    It is often the moment of deposit, which the repository put in for a missing date. A date that is less exact than
    the others is left alone, since no more may be known.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or topic_of(field.profile, field.name) != "date":
        return None
    if field.spec.date_precision or Trait.SIMPLE in field.traits:
        return None
    tally = own.tally(_exactness)
    if not tally.counts:
        return None
    usual, count = tally.counts.most_common(1)[0]
    share = Share(count, own.counts.total(), "dates")
    if share.part < NEARLY_ALL or count == tally.counts.total():
        return None
    problem = Problem(f"{field.label} is more exact than the others", f"{share} give only {_EXACTNESS[usual]}")

    def value(text: str, group: RecordGroup) -> Problem | None:
        exactness, among = _exactness(text), tally.by_group[group]
        return problem if exactness and exactness > usual and among[usual] > among[exactness] else None

    return Habit(value=value)


def _exactness(text: str) -> int | None:
    """An ISO date's place in `_EXACTNESS`."""
    found = precision(text)
    return None if found is None else ("year", "month", "day").index(found) + ("T" in text)


@habit_rule(
    "unusual-unit",
    "note",
    sheet(True, "dc.format.extent", ["10 x 15 cm"] * 19 + ["4 x 6 in."]),
    sheet(False, "dc.format.extent", ["10 x 15 cm"] * 19 + ["10 x 15 cm (4 x 6 in.)"]),
    kinds=["text", "format", "prose"],
    aspect="consistency",
)
def unusual_unit(field: FieldContext, survey: Survey) -> Habit | None:
    """A size is in another unit of length than three in four of the others, such as feet among inches."""
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or not _mostly(own, _units):
        return None
    counts = own.tally(lambda text: _units(text) or None).counts
    usual, count = counts.most_common(1)[0]
    share = Share(count, counts.total(), "sizes")
    if share.total < FEWEST_FELLOWS or share.part < MOSTLY or len(usual) > 1:
        return None

    def value(text: str, _: RecordGroup) -> Problem | None:
        units = _units(text)
        # A second system beside the usual one is a conversion, and millimetres beside centimetres are a film's width.
        if not units or units == usual or (usual < units and units != {"feet", "inches"}) or shapes.is_gauge(text):
            return None
        return Problem(f"{field.label} is in another unit than the others", f"{share} are in {min(usual)}")

    return Habit(value=value)


def _units(text: str) -> frozenset[str]:
    return shapes.length_units(text) if len(text) <= 2 * LONGEST_CODE else frozenset()


@habit_rule(
    "outlying-number",
    "note",
    sheet(True, "dc.date.issued", ["2021", "2022"] * 10 + ["1022"]),
    sheet(False, "dc.date.issued", [str(year) for year in range(1800, 2000, 10)] + ["1740"]),
    kinds=["date", "text", "number"],
    aspect="consistency",
)
def outlying_number(field: FieldContext, survey: Survey) -> Habit | None:
    """A year or a quantity lies far from all the others, as it does when a digit was mistyped.

    A year is at least 50 years from the rest, and a quantity at least ten times larger or smaller. The more the rest
    vary, the further it must be. At most two values, or one in fifty, can be so far out.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS:
        return None
    if field.is_kind("date"):
        number_of, unit = _year, ""
    elif _mostly(own, shapes.quantity):
        units = own.tally(lambda text: found[1] if (found := shapes.quantity(text)) else None).counts
        unit = units.most_common(1)[0][0]
        is_size = unit or field.is_kind("number") or element_of(field.profile.meaning(field.name)) == "dc.format"
        if not is_size and not _mostly(own, _is_year):
            return None
        number_of = _year if not is_size else lambda text: _amount(text, unit)
    else:
        return None
    counts = own.tally(number_of).counts
    if counts.total() < FEWEST_FELLOWS:
        return None
    span = (
        shapes.span_of_years(counts, YEARS_APART) if number_of is _year else shapes.span_of_sizes(counts, TIMES_APART)
    )
    if span.inside == counts.total():
        return None
    low, high = (f"{number:.12g}" for number in (span.low, span.high))
    where = f"are {low}" if low == high else f"lie between {low} and {high}"
    problem = Problem(
        f"{field.label} is far from all the others", f"{Share(span.inside, counts.total(), 'values')} {where}"
    )

    def value(text: str, _: RecordGroup) -> Problem | None:
        return problem if (number := number_of(text)) and not span.low <= number <= span.high else None

    return Habit(value=value)


def _is_year(text: str) -> bool:
    return len(text) == len("1900") and "1500" <= text < "2100"


def _year(text: str) -> float | None:
    """The year of a date. In ISO form it may be any, since 0221 is as likely a slip as 1022."""
    year = text[:4] if precision(text) else year_of(text) if len(text) <= LONGEST_CODE else None
    return float(year) if year else None


def _amount(text: str, unit: str) -> float | None:
    found = shapes.quantity(text)
    return found[0] if found and found[1] == unit and found[0] else None
