"""The shapes of codes, addresses and measurements, and the years that lie far from the others."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

LONGEST_CODE = 80
_DIGITS = re.compile(r"\d+")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_LETTERS = re.compile(r"[^\W\d_]+")
_WORD = re.compile(r"[^\W_]+")
_ADDRESS = re.compile(r"(https?)://([^/\s?#]+)(?:/(?:(?:\w+/)?handle/)?([\d.]+)(?=/))?\S*", re.IGNORECASE)
_QUANTITY = re.compile(r"(\d{1,15}(?:\.\d{1,15})?) ?([^\W\d]{1,12}\.?)?")
_ADDITIONS = (
    re.compile(r"(?<=\d)(?:[-_./ ]?[a-zA-Z]{1,2}|[a-z]-[a-z]|[-_./][a-zA-Z]?\d{1,4})(?=$|\.[a-zA-Z]\w{2,3}$)"),
    re.compile(r"(?<=\d[a-z])[-_.]\d{1,3}$"),
    re.compile(r" ?[(\[][^()\[\]]*[)\]]$"),
)

_FEWEST_FAR = 2  # so many values may be far from the rest, however few the records
_SHARE_FAR = 0.02


def wording(text: str) -> str:
    """The text with a 9 for each number, so that “74 p.” and “112.5 p.” are alike."""
    return _NUMBER.sub("9", text)


def layout(text: str) -> str:
    """The text with a 9 for each number and an A for each run of letters."""
    return _LETTERS.sub("A", _NUMBER.sub("9", text))


def skeleton(text: str) -> str:
    """The text's spaces and punctuation, with an x for whatever lies between them."""
    return _WORD.sub("x", text)


def same_but_for_digits(example: str) -> Callable[[str], object]:
    """A quick test for the texts that are the example with other digits in the same places."""
    return re.compile(
        "".join(r"\d" if character.isdecimal() else re.escape(character) for character in example)
    ).fullmatch


def same_but_for_numbers(example: str) -> Callable[[str], object]:
    """A quick test for the texts that are the example with other numbers, of any length."""
    return re.compile(r"\d+".join(map(re.escape, _DIGITS.split(example)))).fullmatch


def digit_runs(text: str) -> list[str]:
    """The text's unbroken runs of digits."""
    return _DIGITS.findall(text)


def letters_in(text: str) -> str:
    """The text's letters alone, in lower case."""
    return "".join(_LETTERS.findall(text)).casefold()


def without_additions(text: str) -> Iterator[str]:
    """The text without each thing that a sound value may add: a sign, brackets, a part's suffix, a remark."""
    yield text.removeprefix("-")
    yield f"-{text}"
    yield text.replace("[", "").replace("]", "")
    for addition in _ADDITIONS:
        yield addition.sub("", text)


def widths(text: str) -> tuple[int, ...]:
    """How many digits each of the text's numbers has."""
    return tuple(map(len, _DIGITS.findall(text)))


def numbers_in(text: str) -> list[str]:
    """The text's numbers as they are written."""
    return _NUMBER.findall(text)


def worded_like(text: str, example: str) -> str:
    """The example with the text's numbers, of which the text must have as many."""
    numbers = iter(numbers_in(text))
    return _NUMBER.sub(lambda _: next(numbers), example)


class WebSite(NamedTuple):
    """Where a web address leads."""

    scheme: str
    host: str
    prefix: str  # of a Handle or a DOI


def site_of(text: str) -> WebSite | None:
    """The site of a value that is a web address and nothing else."""
    if not (match := _ADDRESS.fullmatch(text)):
        return None
    host = match[2].lower()
    return WebSite(match[1].lower(), host, (match[3] or "") if "handle" in text.lower() else "")


def marks_in(text: str) -> str:
    """The text's punctuation alone."""
    return _WORD.sub("", text).replace(" ", "")


def quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit, which may be empty, of a value such as “74 pages”."""
    match = _QUANTITY.fullmatch(text)
    return (float(match[1]), (match[2] or "").rstrip(".").lower()) if match else None


def usual_years(counts: Mapping[int, int], least_gap: int) -> range:
    """The years without those few that a gap parts from the rest: `least_gap`, and thrice the span of the rest."""
    years = sorted(counts)
    most = max(_FEWEST_FAR, _SHARE_FAR * sum(counts.values()))
    first = _beyond([counts[year] for year in years], most)
    last = len(years) - 1 - _beyond([counts[year] for year in reversed(years)], most)
    gap = max(least_gap, 3 * (years[last] - years[first]))
    while first > 0 and years[first] - years[first - 1] < gap:
        first -= 1
    while last < len(years) - 1 and years[last + 1] - years[last] < gap:
        last += 1
    return range(years[first], years[last] + 1)


def _beyond(counts: Sequence[int], most: float) -> int:
    """The index of the first count that takes their sum over `most`."""
    return next((at for at, total in enumerate(accumulate(counts)) if total > most), 0)
