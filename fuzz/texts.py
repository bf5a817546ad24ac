"""Parsers of one value, heading, token or query."""

import re
import sqlite3
import struct
import unicodedata
from contextlib import closing, suppress
from functools import cache
from io import StringIO
from urllib.parse import parse_qsl

from dublint.catalog.oai.provider import ListPosition, OaiRequestError, read_arguments
from dublint.catalog.search.ranking import parse_query
from dublint.checking.record_checker import RecordChecker
from dublint.editing.fixes import Repairer
from dublint.formats.tables.dialect import TableLayout
from dublint.io.tables.number_formats import shown_number
from dublint.io.tables.row_syntax import spellings_of, split_rows
from dublint.model import Record, Trait, Value
from dublint.profile import builtin_names, load_profile
from dublint.values.date_spellings import read_date
from dublint.values.dates import is_edtf
from dublint.values.names import apa, parse_personal
from fuzz.harness import seeded, text_of


@seeded("3rd May 1904", "[17--?]", "ca. 1935", "04/05/1962 10:30 pm +01:00", "between 1920 and 1921-05", "1920s?")
def dates(data: bytes) -> None:
    """Every reading is a real date, in a century that the text names."""
    text = text_of(data)
    digits = re.sub(r"\D", "", unicodedata.normalize("NFD", text))
    for order in (None, "day-first"):
        reading = read_date(text, order)
        for date in filter(None, (reading.exact, reading.marked, reading.best_guess)):
            assert is_edtf(date), date
            assert date[:2] in digits, date


@seeded("Okoro, Ben, Jr.", "Dr. Ada van der Lind III (1901-1950)", "Lind A. K.", "Ministry of Roads", "Jean- Luc d'Or")
def names(data: bytes) -> None:
    """Inverting a name keeps each of its letters and digits."""
    name = text_of(data)
    apa([name], None, "Tides")
    if person := parse_personal(name):
        assert sorted(filter(str.isalnum, person.inverted())) == sorted(filter(str.isalnum, name))


@seeded(
    "id,collection,dc.title[en],Subject (2),Date issued (required),a__bundle:TEXT", "Title,CONTENTdm number,CDM_LVL"
)
def headings(data: bytes) -> None:
    """Each column is either a field or housekeeping."""
    layout = TableLayout(text_of(data).split(","), load_profile("dc"))
    for slot, column in enumerate(layout.columns):
        assert bool(column.field) != (slot in layout.housekeeping)


@seeded('a,"b ""c""\r\nd",e\n1,"Old quay\n2, "x" ,Disc 12"\r')
def rows(data: bytes) -> None:
    """The rows make up the text, the cells make up each row, and only quotation marks and spaces are syntax."""
    text = text_of(data)
    for quoted in (True, False):
        splits = list(split_rows(StringIO(text, newline=""), ",", quoted))
        assert "".join(split[0] for split in splits) == text
        for split in splits:
            assert ",".join(spellings_of(split, quoted)) == split[0].rstrip("\r\n")
            assert re.sub('[" ]', "", ",".join(split[1])) == re.sub('[" ]', "", split[0].rstrip("\r\n"))


@seeded(
    *(struct.pack("d", 22770.5) + form for form in (b"dd/mm/yyyy h:mm", b'"Box "000.00;[Red]#,##0', b"[h]:mm", b"0%"))
)
def number_formats(data: bytes) -> None:
    """A number always shows as something, and a whole one keeps its digits unless it is a date."""
    (number,), format = struct.unpack("d", data[:8].ljust(8)), text_of(data[8:])
    assert shown_number(number, format)
    if not re.search("[ymdhs]", format, re.IGNORECASE):
        assert re.search("4.*7.*1.*9", shown_number(4719.0, format), re.DOTALL)


@seeded(
    "verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2021-01-01&set=a:b",
    ListPosition("ListSets").token("key"),
)
def tokens(data: bytes) -> None:
    """A token gives back the place that it was made of, and no other text gives a place."""
    text = text_of(data)
    with suppress(OaiRequestError):
        read_arguments(parse_qsl(text, keep_blank_values=True))
    place = ListPosition("ListSets", next_set=text)
    assert ListPosition.of_token(place.token("key"), "ListSets", "key") == place
    with suppress(OaiRequestError):
        assert ListPosition.of_token(text, "ListSets", "key").token("key") == text.strip()


@seeded('"mill towns" NEAR(harb* OR -quay) title:Núñez ^東京 {a b}')
def queries(data: bytes) -> None:
    """SQLite takes whatever a query becomes."""
    if expression := parse_query(text_of(data)).expression:
        with closing(sqlite3.connect(":memory:")) as sql:
            sql.execute("CREATE VIRTUAL TABLE words USING fts5(text)")
            sql.execute("SELECT * FROM words WHERE words MATCH ?", [expression]).fetchall()


@cache
def checkers() -> list[RecordChecker]:
    return [RecordChecker(load_profile(name)) for name in builtin_names()]


def in_every_field(checker: RecordChecker, text: str, traits: Trait = Trait.NONE) -> Record:
    return Record({name.lower(): [Value(text)] for name in checker.profile.fields}, traits=traits)


@seeded(
    " The Tides:a study. ",
    "Lind, Ada K.",
    "ISBN 123456789X (pbk.); 1234-5679",
    "<p>BogotÃ¡ &amp; <a href='x'>co</a></p>\u00ad",
    "• One of the two long\nlines ..... 12\nPart 2\t14",
    "https://doi.org/10.1000/x rightsstatements.org/page/InC/1.0",
    "image/jpg; q=1 [Extent] 1,024.5 KB",
    "Arusha (TZ) -- English (United States)",
    "9.78012E+12",
    "14-Mar",
    "en_US",
)
def values(data: bytes) -> None:
    """Every field's rules, under the built-in profile that the text's length picks. Safe fixes come to rest."""
    if text := text_of(data):
        turn, at = divmod(len(text), len(checkers()))
        checker = checkers()[at]
        record = in_every_field(checker, text, Trait.CONTENTDM if turn % 2 else Trait.NONE)
        losses = Repairer(checker).repair(record).losses
        assert not any("come to rest" in loss.reason for loss in losses), losses
