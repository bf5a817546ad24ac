"""Codes, addresses and numbers unlike the rest of their column."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from dublint.model import Trait
from dublint.profile import element_of
from dublint.rules.fellows import FEWEST_FELLOWS, Share, sheet
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values import shapes
from dublint.values.dates import precision, year_of
from dublint.values.keys import squashed
from dublint.values.shapes import LONGEST_CODE, WebSite, site_of

UNIFORM = 0.9  # of the values have one shape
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

_TELLING = frozenset("?[]()<>+~±≈#%°'\"")  # marks that a fix must not drop
_EXACTNESS = ("the year", "the year and month", "the day", "the time")
_CODE_KINDS = ("text", "identifier", "number")
# Any record may have an address at one of these, beside the repository's own.
_RESOLVERS = ("doi.org", "dx.doi.org", "orcid.org", "nbn-resolving.org", "n2t.net")


def _mostly(own: FieldSurvey, test: Callable[[str], object]) -> bool:
    """Whether over half of an even sample of the field's different values pass the test."""
    sample = list(own.counts)[:: max(len(own.counts) // _SAMPLED, 1)]
    return 2 * sum(1 for text in sample if test(text)) > len(sample)


def _is_code(text: str) -> bool:
    return len(text) <= LONGEST_CODE and text.count(" ") < MOST_WORDS and "://" not in text and not text.isalpha()


def _has_number(text: str) -> bool:
    return _is_code(text) and bool(shapes.widths(text))


class _Norm(NamedTuple):
    """The shape that nearly all of a field's values have."""

    shape_of: Callable[[str], Hashable]
    shape: Hashable
    example: str
    share: Share
    by_group: Mapping[RecordGroup, Counter[Hashable]]

    def fits(self, text: str, group: RecordGroup) -> bool:
        """Whether the value has that shape, or one that is the custom of its own type or collection."""
        shape, own = self.shape_of(text), self.by_group.get(group, Counter())
        return shape == self.shape or (own[shape] > 1 and own[shape] > own[self.shape])


def _norm(counts: FieldSurvey, shape_of: Callable[[str], Hashable], among: Callable[[str], object]) -> _Norm | None:
    tally = counts.tally(lambda text: shape_of(text) if among(text) else None)
    if tally.counts.total() < FEWEST_FELLOWS:
        return None
    shape, count = tally.counts.most_common(1)[0]
    share = Share(count, tally.counts.total(), "values")
    if share.part < UNIFORM or tally.distinct[shape] < FEWEST_DIFFERENT:
        return None
    example = next(text for text in counts.counts if among(text) and shape_of(text) == shape)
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
    """A code, a file name or a measurement does not have the shape of nine in ten of the others.

    It has other letters or punctuation around its numbers, another count of digits, or no number at all. It is a
    warning, with a fix, where only capitals, spaces or punctuation differ. A part's suffix, as in 412a, is allowed, and
    so is a type or a collection with a shape of its own.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or element_of(field.profile.meaning(field.name)) == "dc.subject":
        return None
    plain = FieldSurvey(by_group=own.by_group)
    if field.is_kind("identifier"):
        plain = _without_addresses(own)
    if not _mostly(plain, _has_number):
        return None
    norms = (_norm(plain, shape_of, bool) for shape_of in (shapes.wording, shapes.layout, shapes.skeleton))
    if not (found := [norm for norm in norms if norm]):
        return None
    norm = found[0]
    is_additional = norm.share.having >= own.counted  # every record has one of the usual shape
    digits = _norm(plain, shapes.widths, lambda text: norm.shape_of(text) == norm.shape)
    problem, like = f"{field.label} is unlike the others in form", f"are like “{norm.example}”"

    def value(text: str, group: RecordGroup) -> Problem | None:
        if len(text) > 2 * LONGEST_CODE or (field.is_kind("identifier") and "://" in text):
            return None
        if norm.fits(text, group) or any(norm.shape_of(part) == norm.shape for part in _parts(text)):
            if digits and norm.shape_of(text) == norm.shape and _has_other_digits(text, group, digits):
                advice = f"{digits.share} have as many digits as “{digits.example}”"
                return Problem(problem, advice, at_most="note")
            return None
        if norm.shape_of is shapes.wording and (better := _reworded(text, norm.example)):
            # Other punctuation between numbers may say something else: 12-14 is not 12/14.
            is_same = squashed(better) == squashed(text) and shapes.letters_in(text) and _TELLING.isdisjoint(text)
            fix, is_sure = suggested(better) if is_same else None, is_same and not field.is_kind("prose")
            return Problem(problem, f"{norm.share} {like}", fix, at_most=None if is_sure else "note")
        if is_additional or field.is_kind("prose") or any(_is_variety(part, norm) for part in _parts(text)):
            return None
        return Problem(problem, f"{norm.share} {like}", at_most="note")

    return Habit(value=value)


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
    if f"{letters}s" == its_letters and shapes.numbers_in(text) == ["1"]:
        return None
    if len(shapes.numbers_in(text)) == len(shapes.numbers_in(example)):
        better = shapes.worded_like(text, example)
        is_abbreviation = letters.startswith(its_letters) or its_letters.startswith(letters)
        return better if letters == its_letters or (is_abbreviation and " " in example) else None
    joined = text.replace(" ", "")
    return (
        joined
        if shapes.wording(joined) == shapes.wording(example) and shapes.widths(joined) == shapes.widths(example)
        else None
    )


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
        if len(usual) >= _SHORTEST_FIXED_NUMBER and not 1 / _NEAR < int(own) / int(usual) < _NEAR:
            return digits.share.part >= VERY_UNIFORM
    return False


@habit_rule(
    "unusual-address",
    "note",
    sheet(
        True,
        "dc.identifier.uri",
        [f"https://quay.example/{n}" for n in range(1, 20)] + ["http://quay.example/20"],
        fixed="https://quay.example/20",
    ),
    sheet(False, "dc.relation.uri", [f"https://quay.example/{n}" for n in range(1, 20)] + ["https://mill.example/"]),
    kinds=["text", "identifier", "uri", "handle", "doi"],
    aspect="consistency",
)
def unusual_address(field: FieldContext, survey: Survey) -> Habit | None:
    """A web address has another host or Handle prefix than nine in ten of the others, or starts with http among https.

    Another host is reported only in identifiers and unrecognised columns, and only where it stands in place of the
    usual one. It is often a test server, or the repository's former address.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or not any("://" in text for text in own.counts):
        return None
    sites = own.tally(site_of)
    places: Counter[tuple[str, str]] = Counter()
    for site, count in sites.counts.items():
        places[site.host, site.prefix] += count * (site.host not in _RESOLVERS)
    if sites.counts.total() < FEWEST_FELLOWS:
        return None
    usual, count = places.most_common(1)[0]
    share = Share(count, places.total(), "addresses")
    meaning = field.profile.meaning(field.name)
    is_own = element_of(meaning) == "dc.identifier" or not meaning.startswith(("dc.", "dcterms."))
    is_uniform = is_own and share.part >= UNIFORM and count < own.counted and 2 * len(own.counts) > own.counted

    def value(text: str, group: RecordGroup) -> Problem | None:
        if "://" not in text or not (site := site_of(text)):
            return None
        secure = sites.counts[site._replace(scheme="https")]
        if site.scheme == "http" and secure > sites.counts[site]:
            advice = f"{secure:,} addresses at {site.host} start with https"
            return Problem(f"{field.label} starts with http among https", advice, suggested(f"https{text[4:]}"))
        if not is_uniform or site[1:] == usual or site.host in _RESOLVERS or _is_custom(site, sites.by_group[group]):
            return None
        return Problem(
            f"{field.label} leads elsewhere than the others", f"{share} lead to {'/'.join(usual).rstrip('/')}"
        )

    return Habit(value=value)


def _is_custom(site: WebSite, own: Counter[WebSite]) -> bool:
    return own[site] > 1 and 2 * own[site] > own.total()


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
    if own.counted < FEWEST_FELLOWS or field.spec.date_precision or field.spec.supplied or Trait.SIMPLE in field.traits:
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
    """A size is in another unit of length than nine in ten of the others, such as feet among inches."""
    own = survey.field(field.name)
    if own.counted < FEWEST_FELLOWS or not _mostly(own, _units):
        return None
    counts = own.tally(lambda text: _units(text) or None).counts
    usual, count = counts.most_common(1)[0]
    share = Share(count, counts.total(), "sizes")
    if share.total < FEWEST_FELLOWS or share.part < UNIFORM or len(usual) > 1:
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
