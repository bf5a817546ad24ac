import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dublint.values import dates, identifiers, languages, media, names, places, prose, text, titles
from dublint.values.date_spellings import DateReading, read_date
from dublint.values.names import apa


@pytest.mark.parametrize(
    ("written", "exact"),
    [
        ("March 10, 2010", "2010-03-10"),
        ("10 Mar. 2010", "2010-03-10"),
        ("Wednesday, 10th of March 2010", "2010-03-10"),
        ("10-Mar-2010", "2010-03-10"),
        ("10 de marzo de 2010", "2010-03-10"),
        ("1er février 2010", "2010-02-01"),
        ("2010 March 10", "2010-03-10"),
        ("Sept. 2010", "2010-09"),
        ("2010/3/10", "2010-03-10"),
        ("2010.03.10", "2010-03-10"),
        ("20100310", "2010-03-10"),
        ("03/2010", "2010-03"),
        ("2010/03", "2010-03"),
        ("23.11.2006", "2006-11-23"),
        ("11/23/2006", "2006-11-23"),
        ("4/4/1962", "1962-04-04"),
        ("1983.", "1983"),
        ("2010–03–10", "2010-03-10"),
        ("2020-10-06 16:38:51", "2020-10-06T16:38:51"),
        ("11/23/2006 4:05 PM UTC", "2006-11-23T16:05Z"),
    ],
)
def test_a_date_with_one_reading(written, exact):
    assert read_date(written).exact == exact


@pytest.mark.parametrize(
    ("written", "marked"),
    [
        ("circa 1935", "1935~"),
        ("[1935?]", "1935?"),
        ("[ca. 1935?]", "1935%"),
        ("c1983", "1983"),
        ("1930s", "193X"),
        ("196?", "196X"),
        ("1962-1973", "1962/1973"),
        ("1962-73", "1962/1973"),
        ("ca. 1920-1925", "1920~/1925~"),
        ("May 5-7, 1990", "1990-05-05/1990-05-07"),
        ("Spring 1990", "1990-21"),
    ],
)
def test_a_date_that_takes_marks_is_never_exact(written, marked):
    reading = read_date(written)
    assert (reading.exact, reading.marked) == (None, marked)


@pytest.mark.parametrize("written", ["04/05/1962", "12/25/20", "14-Mar-21", "2010/11", "1999/01", "1900s", "20102010"])
def test_nothing_is_guessed(written):
    reading = read_date(written)
    assert (reading.exact, reading.marked, reading.impossible) == (None, None, "")


def test_the_order_of_day_and_month_can_be_given():
    assert read_date("04/05/1962", "day-first").exact == "1962-05-04"
    assert read_date("04/05/1962", "month-first").exact == "1962-04-05"


@pytest.mark.parametrize(
    "written", ["1900-02-29", "2020/13", "2010-13", "31/31/2020", "2020-01-01T25:00:00Z", "1930-1920"]
)
def test_impossible_dates(written):
    assert read_date(written).impossible


@pytest.mark.parametrize(
    "written", ["1921/..", "/1921", "1921-XX-XX", "1921-22", "-0044-03-15", "Y120000", "1984?/2004%"]
)
def test_edtf_level_one(written):
    assert dates.is_edtf(written)
    assert not dates.is_w3cdtf(written)


@given(st.text("0123456789-/.:?~[] XcaMyTZ", max_size=20))
def test_every_reading_is_a_standard_date(written):
    reading = read_date(written)
    assert isinstance(reading, DateReading)
    assert all(dates.is_edtf(one) for one in (reading.exact, reading.marked, reading.best_guess) if one)


@pytest.mark.parametrize(
    ("tag", "expected"),
    [("ger", "de"), ("en_US", "en-US"), ("sr-Latn", "sr-Latn"), ("nob", "nb"), ("haw", "haw"), ("English", "en"),
     ("de-CH-1901", "de-CH-1901"), ("*", None), ("", None), ("jp", None)],
)  # fmt: skip
def test_bcp47(tag, expected):
    assert languages.bcp47(tag) == expected


def test_the_short_table_of_languages_agrees_with_iso():
    for code, language in languages._COMMON_CODES.items():
        assert languages._tables()[0][code].code == language.code


@pytest.mark.parametrize(
    ("name", "inverted"),
    [
        ("Ada Lind", "Lind, Ada"),
        ("A. K. Lind", "Lind, A. K."),
        ("Lind A.K.", "Lind, A.K."),
        ("Jean-Luc d'Orr", "d'Orr, Jean-Luc"),
        ("Inés de la Vega", "de la Vega, Inés"),
        ("Ben Okoro, Jr.", "Okoro, Ben, Jr."),
        ("Ina Vale, 1907-1989", "Vale, Ina, 1907-1989"),
        ("Frank F. Church", "Church, Frank F."),
    ],
)
def test_names_in_direct_order(name, inverted):
    assert names.in_direct_order(name).inverted() == inverted


@pytest.mark.parametrize(
    "name",
    ["Lind, Ada", "Suharti", "Simon & Schuster", "First Parish Church", "United States. Census Bureau", "王 小明",
     "Friends of the River", "SNHU Radio", "Class of 2001", "Henry VIII", "Okoro, Jr."],
)  # fmt: skip
def test_names_that_are_left_alone(name):
    assert names.in_direct_order(name) is None


@pytest.mark.parametrize(
    "value",
    ["Lind, Ada K.", "Acme Dye Co.", "9 x 12 in.", "Made in the U.S.", "Okoro, Ben, Jr.", "And then...", "Ph.D."],
)
def test_abbreviations_keep_their_stop(value):
    assert titles.without_closing_punctuation(value) == value


@pytest.mark.parametrize(
    "value", ["Lighthouses.", "Flood of 1936.", "World War II.", "Boats;", "Notes (draft).", "Nets,"]
)
def test_closing_punctuation_goes(value):
    assert titles.without_closing_punctuation(value) == value[:-1]


@pytest.mark.parametrize(
    "title",
    [
        "eBay and the mills",
        "3d printing",
        "NASA",
        "Mills : The end. And after",
        "A study of Lord Of Misrule",
        "pH in ponds",
    ],
)
def test_weak_evidence_of_title_case_is_none(title):
    assert titles.capitals_fault(title) is None


@pytest.mark.parametrize("title", ["Odds of 3: 1", "See http://example.org", "Using std::map", "Genesis 1:3", "Index:"])
def test_colons_that_open_no_subtitle(title):
    assert titles.with_spaced_colons(title) == title


@pytest.mark.parametrize(
    ("term", "is_place"),
    [("Nashua (NH)", True), ("Dar es Salaam (TZ)", True), ("New York (NY)", True), ("Television (TV)", False),
     ("Physical Education (PE)", False), ("Human resources (HR)", False), ("Tuberculosis (TB)", False)],
)  # fmt: skip
def test_places_and_abbreviations(term, is_place):
    assert (places.coded_place(term) is not None) == is_place


def test_a_hyphen_at_the_margin_goes_only_if_the_word_is_known():
    pasted = "The community fund lent to a well-\nknown firm in the old mill com-\nmunity by the river."
    joined = "The community fund lent to a well-known firm in the old mill community by the river."
    assert prose.without_hard_returns(pasted) == joined


def test_bare_page_numbers_need_to_rise():
    assert prose.without_page_numbers("Dawn 1\nNoon 14\nDusk 52") == "Dawn\nNoon\nDusk"
    assert prose.without_page_numbers("Apollo 13\nRoute 66\nCatch 22") == "Apollo 13\nRoute 66\nCatch 22"


def test_safe_changes_spare_mojibake_and_word_breaks():
    assert text.tidy_spaces(" voilÃ\u00a0") == "voilÃ\u00a0"
    assert text.drop_invisibles("paÃ\u00adses") == "paÃ\u00adses"
    assert text.drop_invisibles("ภาษา\u200bไทย") == "ภาษา\u200bไทย"
    assert text.composed("\ufa19e\u0301") == "\ufa19é"


def test_a_links_address_survives_its_markup():
    assert text.without_markup('See <a href="http://example.org/1">the guide</a>') == [
        "See the guide (http://example.org/1)"
    ]


@pytest.mark.parametrize(
    ("uri", "valid"),
    [("https://example.org/a?b=c#d", True), ("mailto:desk@example.org", True),
     ("https://doi.org/10.1234/(a)<b>;c", True),
     ("http:/example.org", False), ("http://example.org/a b", False), ("http://hdl.handle.net/10474", False),
     ("https://doi.org/1234", False), ("Note: lost", False)],
)  # fmt: skip
def test_uris(uri, valid):
    assert identifiers.is_uri(uri) == valid


def test_the_media_type_comes_from_the_bytes():
    word = io.BytesIO()
    with zipfile.ZipFile(word, "w") as package:
        package.writestr("word/document.xml", "<w/>")
    for content, name, expected in [
        (b"%PDF-1.7\n", "scan.jpg", "application/pdf"),
        (b"\x89PNG\r\n\x1a\n" + bytes(20), "scan", "image/png"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0" + bytes(20), "scan.tif", "image/jpeg"),
        (b"II*\0\x08\0\0\0" + bytes(20), "scan.tif", "image/tiff"),
        (b"\0\0\0\x0cjP  \r\n\x87\n\0\0\0\x14ftypjp2 " + bytes(20), "scan.jp2", "image/jp2"),
        (word.getvalue(), "a.docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
        (b"Title,Date\n", "a.csv", "text/csv"),
        (b"Just words", "fake.pdf", "text/plain"),
        (b"BMW and MZ are makes", "notes.txt", "text/plain"),
    ]:
        assert media.media_type_of(io.BytesIO(content), name) == expected


def test_apa():
    authors = ["Lind, Ada Kay", "Okoro, Jean-Luc, Jr.", "Quay Street Press"]
    assert (
        apa(authors, "2009", "Mill towns") == "Lind, A. K., Okoro, J.-L., Jr., & Quay Street Press. (2009). Mill towns."
    )
    assert apa([], None, "Who owns the river?") == "Who owns the river? (n.d.)."


@given(
    st.lists(
        st.sampled_from(
            [*"aæå« »“”ÃÂâ€™¡\u00a0\u00ad\u0301\u0092\ufffd\u200b\n\t<&_|√ºÐ°ΓÇРС–—Œœ", "amp;", "<br>", "_x000D_"]
        )
        | st.sampled_from(["?", "«a» b" * 16, "Мир"]),
        max_size=8,
    )
)
@settings(max_examples=2000)
def test_plain_text_has_none_of_the_faults_of_characters(pieces):
    value = "".join(pieces)
    if text.is_plain(value):
        assert {text.tidy_spaces(value), text.composed(value), text.ungarbled(value)} == {value}
        assert not (text.has_invisibles(value) or text.has_markup(value) or "\ufffd" in value or "|" in value)


def test_every_plain_character_is_stable_beside_every_letter():
    plain = [character for character in map(chr, range(0x80, 0xD800)) if text.is_plain(f"a{character}a")]
    assert len(plain) > 30_000
    assert all(text.composed(f"e{one}가{one}") == f"e{one}가{one}" for one in plain)
