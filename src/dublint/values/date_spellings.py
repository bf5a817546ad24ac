"""Dates as people write them. Neither the order of day and month nor a century is ever guessed."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

from dublint.values.dates import in_order, is_edtf, iso_fault, why_impossible


class DateReading(NamedTuple):
    """What a date that is not in a standard form seems to say."""

    exact: str | None = None  # its only reading
    marked: str | None = None  # a likely reading, which may use EDTF's marks and ranges
    best_guess: str | None = None  # a plain date within it, where marks are not allowed
    doubt: str = ""  # why it has no one reading
    impossible: str = ""  # why no reading exists


_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january jan enero janvier januar januari janeiro gennaio",
            "february feb febr febrero fevrier februar februari fevereiro febbraio",
            "march mar marzo mars marz maart marco",
            "april apr abril avril aprile",
            "may mayo mai mei maio maggio maj",
            "june jun junio juin juni junho giugno",
            "july jul julio juillet juli julho luglio",
            "august aug agosto aout augustus augusti",
            "september sep sept septiembre septembre setembro settembre",
            "october oct octubre octobre oktober outubro ottobre",
            "november nov noviembre novembre novembro",
            "december dec diciembre decembre dezember desember dezembro dicembre",
        ),
        1,
    )
    for name in names.split()
}
_SEASONS = {"spring": 21, "summer": 22, "autumn": 23, "fall": 23, "winter": 24}
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]*\s*")
_ABOUT = re.compile(r"^(?:circa|ca\.?|c\.|c\s|about|around|approximately|approx\.?|~)\s*|,?\s(?:circa|ca\.?)$|[~%]$")
_PERHAPS = re.compile(r"^(\[?)(?:probably|prob\.|possibly|perhaps)\s")
_PART_OF_YEAR = re.compile(r"(?:early|mid|late|christmas|easter|q[1-4])[ -]+(\d{4})")
_CLOCK = re.compile(r"(.+?)(?:t|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d:?\d\d)?")
_RANGE_MARK = re.compile(r"\s*(?:\bto\b|\bthrough\b|--?|/)\s*")
_LONGEST_DATE = 80
_LONGEST_LIKELY_SPAN = 10  # years, where the second is given by two digits that could mean something else
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def read_date(text: str, order: str | None = None) -> DateReading:
    """What a date in any spelling may mean. `order` is day-first or month-first, if the user has said which."""
    if len(text) > _LONGEST_DATE:
        return DateReading()
    plain = "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))
    plain = " ".join(re.sub("[‐-―−]", "-", plain).split()).removesuffix(".")
    if not plain.replace("©", "").replace("’", "").isascii():
        return DateReading()
    return (
        _timestamp(plain, order)
        or _point(plain, order)
        or _guess(plain, order)
        or _range(plain, order)
        or DateReading()
    )


def _likely(day: str) -> DateReading:
    return DateReading(marked=day, best_guess=day)


def _made(year: int, month: int | None = None, day: int | None = None) -> DateReading:
    if fault := why_impossible(year, month, day):
        # Databases write an unknown month or day as 00.
        known = _made(year, month or None).exact if year and not day and 0 in (month, day) else None
        return DateReading(impossible=fault, best_guess=known)
    return DateReading(exact="-".join([f"{year:04}", *(f"{part:02}" for part in (month, day) if part)]))


def _point(text: str, order: str | None) -> DateReading | None:
    if re.fullmatch(r"\d{4}", text):
        return _made(int(text))
    if match := re.fullmatch(r"(\d{4})\s?([-/. ])\s?(\d\d?)\s?[-/. ]\s?(\d\d?)", text):
        return _made(int(match[1]), int(match[3]), int(match[4]))
    if match := re.fullmatch(r"(\d{4})([-/.])(\d\d?)", text):
        return _year_and_number(int(match[1]), match[2], match[3])
    if match := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return _made(int(match[2]), int(match[1]))
    if match := re.fullmatch(r"(\d\d?)\s?[-/.]\s?(\d\d?)\s?[-/.]\s?(\d{4})", text):
        return _day_and_month(int(match[1]), int(match[2]), int(match[3]), order)
    if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d\d", text):
        return DateReading(doubt="the year has only two digits, and its century can't be guessed")
    if re.fullmatch(r"(?:1[5-9]|20)\d{6}", text):
        reading = _made(int(text[:4]), int(text[4:6]), int(text[6:]))
        year_could_be_last = text[2:4] <= "12" and text[4:6] in ("19", "20")
        return reading if reading.exact and not year_could_be_last else None
    return _in_words(text)


def _year_and_number(year: int, mark: str, digits: str) -> DateReading:
    """2010/11 may be November, or the years 2010 and 2011. So may 1962-3 be March, or two years."""
    number, span = int(digits), 10 ** len(digits)
    end = year + (number - year) % span  # the next year that ends in these digits
    if mark != "." and year < end < 10_000:
        years = f"{year:04}/{end:04}"
        same_century = len(digits) == 2 and end // 100 == year // 100
        if same_century and number > 13 and end - year > _LONGEST_LIKELY_SPAN and 21 <= number <= 41:
            return DateReading(doubt=f"this could be the years {years}, EDTF's code for a part of a year, or a slip")
        if same_century and number > 13 and end > max(year + _LONGEST_LIKELY_SPAN, date.today().year):
            return DateReading(doubt=f"as two years it would end in {end:04}")
        if (same_century and number > 13) or (number in (0, 13) and end == year + 1):
            return DateReading(marked=years)
        if 0 < number <= 12 and (end == year + 1 or (mark == "/" and len(digits) == 2 and end - year < 20)):
            return DateReading(doubt=f"this could be {year:04}-{number:02} or the years {years}")
    reading = _made(year, number)
    # A spreadsheet turns 2010.10 into 2010.1, and 1983 into 1983.0.
    return _likely(reading.exact) if mark == "." and reading.exact else reading


def _day_and_month(first: int, second: int, year: int, order: str | None) -> DateReading:
    readings = {"month-first": _made(year, first, second), "day-first": _made(year, second, first)}
    possible = {reading.exact for reading in readings.values() if reading.exact}
    if len(possible) == 1:
        return DateReading(exact=possible.pop())
    if not possible:
        return readings["day-first" if first > 12 else "month-first"]._replace(best_guess=None)
    if order:
        return readings[order]
    return DateReading(doubt=f"the order of day and month is ambiguous ({' or '.join(sorted(possible))})")


def _in_words(text: str) -> DateReading | None:
    """A weekday that does not fit shows a slip, and a “May term” is more than the month."""
    reading = _day_month_and_year(text)
    if not (reading and reading.exact):
        return reading
    is_day = len(reading.exact) == 10 and reading.exact >= "0001"
    if _WEEKDAY.match(text) and not (is_day and _WEEKDAYS[date.fromisoformat(reading.exact).weekday()] == text[:3]):
        return DateReading(doubt=f"{reading.exact} does not agree with the weekday")
    return _likely(reading.exact) if re.search(r"\b(?:semester|term)\b", text) else reading


def _day_month_and_year(text: str) -> DateReading | None:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del|the|semester|term)\b", " ", _WEEKDAY.sub("", text))
    if not re.fullmatch(r"[a-z\d\s,./-]+", text) or re.search(r"\d\s*[-/]\s*\d", text):
        return None
    words, numbers = re.findall(r"[a-z]+", text), re.findall(r"\d+", text)
    years, days = [int(n) for n in numbers if len(n) == 4], [int(n) for n in numbers if len(n) <= 2]
    if len(words) != 1 or len(years) + len(days) != len(numbers) or text.rstrip().endswith("-"):
        return None
    if words[0] in _SEASONS and len(years) == 1 and not days:
        return DateReading(marked=f"{years[0]:04}-{_SEASONS[words[0]]}", best_guess=f"{years[0]:04}")
    if words[0] not in _MONTHS:
        return None
    if not years:
        return DateReading(doubt="it has no four-digit year, and a century can't be guessed")
    return _made(years[0], _MONTHS[words[0]], *days) if len(years) == 1 and len(days) <= 1 else None


def _timestamp(text: str, order: str | None) -> DateReading | None:
    match = _CLOCK.fullmatch(text)
    day = _point(match[1], order) if match else None
    if not match or not day or not day.exact:
        return day
    if len(day.exact) < 10:
        return None
    hour = int(match[2]) % 12 + 12 * (match[6] == "pm") if match[6] and int(match[2]) <= 12 else int(match[2])
    zone = match[7] or ""
    zone = "Z" if zone.isalpha() else f"{zone[:3]}:{zone[-2:]}" if zone else ""
    stamp = f"{day.exact}T{hour:02}:{match[3]}"
    if fault := iso_fault(f"{stamp}:{match[4] or '00'}{zone}"):
        return DateReading(impossible=fault)
    if not match[4] and not zone:
        # Without a zone the standards need the seconds, which nobody recorded.
        return DateReading(marked=f"{stamp}:00", best_guess=day.exact)
    return DateReading(exact=stamp + (f":{match[4]}{match[5] or ''}" if match[4] else "") + zone, best_guess=day.exact)


def _guess(text: str, order: str | None) -> DateReading | None:
    """A cataloguer's brackets, question marks, circa, and dashes for unknown digits."""
    text = re.sub(r"^(\[?\d\d)(\d\?|\?\?)", lambda match: match[1] + match[2].replace("?", "x"), text)
    text = _PERHAPS.sub(r"\1?", text)
    bare = re.sub(r"[\[\]()?]", "", text).strip()
    bare, about = _ABOUT.subn("", bare)
    bare = re.sub(r"^(?:c|©|copyright)\s?(?=\d{4}$)", "", bare)
    mark = {(True, True): "%", (True, False): "~", (False, True): "?"}.get(
        (bool(about), "?" in text or "%" in text), ""
    )
    if match := _PART_OF_YEAR.fullmatch(bare):
        return DateReading(best_guess=match[1])
    if match := re.fullmatch(r"(\d{3})(?:[-xu_]|0['’]?s)|(\d\d)(?:--|xx|uu|__)", bare):
        if bare.endswith("s") and bare[2] == "0":
            return DateReading(doubt="this could be a decade or a century")
        return DateReading(marked=(match[1] or match[2]).ljust(4, "X") + mark)
    if re.fullmatch(r"\d\d?(?:st|nd|rd|th) century", text):
        return DateReading(doubt="it names no year")
    inner = (_point(bare, order) or _range(bare, order)) if bare != text else None
    if inner and inner.exact:
        return DateReading(marked=inner.exact + mark, best_guess=inner.exact)
    if inner and inner.marked:
        marks = [mark, mark]
        if mark == "?" and text.count("?") == 1 and "/" in inner.marked:  # it doubts only the end that it follows
            marks = ["", "?"] if text.rstrip("])").endswith("?") else ["?", ""]
        marked = "/".join(map(str.__add__, inner.marked.split("/"), marks))
        return inner._replace(marked=marked if is_edtf(marked) else None)
    return inner


def _range(text: str, order: str | None) -> DateReading | None:
    text = re.sub(r"^between (.+) and ", r"\1 to ", text).removeprefix("from ")
    if match := re.fullmatch(r"([a-z]+\.?) (\d\d?)\s?-\s?(\d\d?),? (\d{4})", text):
        text = f"{match[1]} {match[2]} {match[4]} to {match[1]} {match[3]} {match[4]}"
    elif match := re.fullmatch(r"(\d\d?)\s?-\s?(\d\d?) ([a-z]+\.?,? \d{4})", text):
        text = f"{match[1]} {match[3]} to {match[2]} {match[3]}"
    elif match := re.fullmatch(r"([a-z]+)\.?\s?[-/]\s?([a-z]+)\.?,? (\d{4})", text):
        if _MONTHS.get(match[1], 0) > _MONTHS.get(match[2], 12):
            return DateReading(doubt="it runs into another year and names only one")
        text = f"{match[1]} {match[3]} to {match[2]} {match[3]}"
    elif (match := re.fullmatch(r"(\d\d[1-9])0'?s\s?(?:-|to)\s?(\d\d[1-9])0'?s", text)) and match[1] < match[2]:
        return DateReading(marked=f"{match[1]}X/{match[2]}X")
    for mark in _RANGE_MARK.finditer(text):
        start, end = _point(text[: mark.start()], order), _point(text[mark.end() :], order)
        if start and end and (fault := start.impossible or end.impossible) and mark[0] == "/":
            return DateReading(impossible=fault)
        if start and end and start.exact and end.exact:
            # 2011-04-2011 is a mistyped day, and no span from a month to a year.
            is_slip = mark[0] == "-" and len(start.exact) != len(end.exact) and not re.search("[a-z]", text)
            if is_slip or (start.exact != end.exact and start.exact.startswith(end.exact)):
                return DateReading(doubt="it is neither one date nor a range")
            if start.exact == end.exact:
                return _likely(start.exact)
            if in_order(start.exact, end.exact):
                shared = [start.exact[:length] for length in (7, 4) if start.exact[:length] == end.exact[:length]]
                return DateReading(marked=f"{start.exact}/{end.exact}", best_guess=shared[0] if shared else None)
            return DateReading(impossible="the range ends before it starts")
    return None
