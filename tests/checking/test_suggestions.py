"""A suggestion is right or there is none, and a sound value raises no alarm."""

from pathlib import Path

import pytest

import dublint as api
from dublint.values.dates import is_edtf_level_2
from dublint.values.names import in_direct_order
from tests.checking.test_safe_fixes import offers

CC = "https://creativecommons.org/"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1912-13", "1912/1913"), ("1914-18", "1914/1918"), ("1929-33", "1929/1933"), ("1939-45", "1939/1945"),
        ("1950-75", "1950/1975"), ("1920-21", None), ("2023-24", None), ("2019-34", None), ("2001-25", None),
        ("2019-99", None), ("2011-04-2011", None), ("2011-04-2012", None), ("2011-2011", "2011"),
    ],
)  # fmt: skip
def test_two_years_are_suggested_only_where_nothing_else_is_likely(text, meant):
    assert offers("dc.date", text) == [("date-format", "suggested", meant) if meant else ("date-format",)]


@pytest.mark.parametrize(
    "text",
    [
        "2019-34", "2001-41", "Y-17E7", "1950S2", "Y171010000S3", "Y3388E2S3", "[1667,1668,1670..1672]",
        "[..1760-12-03]", "[1760-01,1760-02,1760-12..]", "{1960,1961-12}", "{..1984}", "2004-06~-11", "?2004-06-~11",
        "2004-%06-11", "156X-12-25", "XXXX-12-XX", "1984-1X", "2004-06-~01/2004-06-~20", "2004-06-XX/2004-07-03",
    ],
)  # fmt: skip
def test_edtf_level_2_passes_where_a_profile_asks_for_it(text):
    assert offers("dc.date", text, settings="date-form: edtf-level-2") == []


@pytest.mark.parametrize(
    "text", ["2019-42", "2001-02-3X", "1984-2X-01", "[1672..1670]", "[]", "[1667,..1700]", "{1960", "?2004/?1990"]
)
def test_what_only_looks_like_level_2_does_not(text):
    assert not is_edtf_level_2(text)


@pytest.mark.parametrize(
    ("name", "inverted"),
    [
        ("Ria Van Der Wal", "Van Der Wal, Ria"), ("Mara Di Lenna", "Di Lenna, Mara"),
        ("Ana De Los Santos", "De Los Santos, Ana"), ("Bo Ter Horst", "Ter Horst, Bo"),
        ("Ida St. Clair", "St. Clair, Ida"), ("Inés Ortega y Gasset", "Ortega y Gasset, Inés"),
        ("Al Marsh", "Marsh, Al"), ("Ada Y Lind", "Lind, Ada Y"), ("Van Der Wal", None), ("van der Wal Ria", None),
        ("Nguyen Van An", None),
    ],
)  # fmt: skip
def test_particles_stay_with_the_surname(name, inverted):
    person = in_direct_order(name)
    assert (person and person.inverted()) == inverted


@pytest.mark.parametrize(
    ("field", "text", "joined"),
    [
        ("dc.title", "Moss on roofs\nA survey", None),
        ("dc.title", "Moss on roofs<br>A survey", None),
        ("dc.title", "A well-\nknown moss", None),
        ("dc.title", "Moss on roofs:\nA survey", "Moss on roofs: A survey"),
        ("dc.title", "The roofs of\r\nBergen", "The roofs of Bergen"),
        ("dc.subject", "boats\nnets", None),
        ("dc.creator", "Lind, Ada\nOrr, Tom", None),
        ("dc.creator", "Lind,\nAda", "Lind, Ada"),
    ],
)
def test_lines_are_joined_only_where_they_run_on(field, text, joined):
    ((_, *fix),) = [offer for offer in offers(field, text) if offer[0] != "several-names"]
    assert fix == (["suggested", joined] if joined else [])


@pytest.mark.parametrize(
    ("field", "text", "settings"),
    [
        *(("dc.relation.uri", address, "") for address in (
            "https://doi.org/b7zzq", "http://dx.doi.org/10/b7zzq", "https://doi.org/10.5555/a%3Cb%3E",
            "https://hdl.handle.net/loc.pnp/abc.00001", "http://hdl.handle.net/20.500.12345/7?locatt=view",
        )),
        ("dc.identifier.doi", "https://doi.org/b7zzq", ""),
        ("dc.identifier.handle", "hdl:loc.pnp/abc.00001", ""),
        *(("dc.rights.uri", CC + path, "") for path in (
            "licenses/sampling+/1.0/", "licenses/nc-sampling+/1.0/tw/", "licenses/devnations/2.0/",
            "licenses/by-sa/2.1/jp/", "licenses/by/2.5/scotland/", "licenses/by-nd-nc/1.0/fi/", "licenses/by/3.0/igo/",
            "publicdomain/certification/1.0/us/", "licenses/GPL/2.0/",
        )),
        *(("dc.language.iso", tag, kind) for kind in ("", "kind: dspace-language") for tag in (
            "sr-Latn", "zh-Hant-TW", "de-CH-1901", "ca-valencia", "sl-rozaj-biske", "en-x-quay",
        )),
        ("dc.language", "http://lexvo.org/id/iso639-3/nob", ""),
        ("dc.date.available", "info:eu-repo/date/embargoEnd/2015-12-31", ""),
        ("dc.date", "1990-21", ""),
        ("dc.type", "Still Image", "terms: [Image], variants: {Still Image: Image}, rules: {variant-term: off}"),
    ],
)  # fmt: skip
def test_a_sound_value_raises_no_alarm(field, text, settings):
    assert offers(field, text, settings=settings) == []


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        ("dc.relation.uri", "https://doi.org/10.5555/%x", ("identifier-format",)),
        ("dc.relation.uri", "https://doi.org/none", ("identifier-format",)),
        ("dc.relation.uri", "https://hdl.handle.net/handle/1234/5", ("identifier-format",)),
        ("dc.identifier.handle", "and/or", ("identifier-format",)),
        ("dc.relation.uri", "10.5555/a<1>#", ("identifier-format", "suggested", "https://doi.org/10.5555/a%3C1%3E%23")),
        *(("dc.rights.uri", CC + path, ("rights-uri",)) for path in (
            "licenses/by/4.0/us/", "licenses/by/2.1/", "licenses/by/3.0/uk/",
            "licenses/nc/4.0/", "licenses/by-nd-nc/3.0/",
        )),
        ("dc.language.iso", "en-English", ("language-format",)),
        ("dc.language.iso", "en-text", ("language-format",)),
        ("dc.date", "info:eu-repo/date/embargoEnd/2015-02-31", ("impossible-date",)),
    ],
)  # fmt: skip
def test_its_unsound_look_alike_does(field, text, expected):
    assert offers(field, text) == [expected]


@pytest.mark.parametrize(
    ("field", "hosts", "are_duplicates"),
    [
        ("dc.relation.ispartof", ("Reed beds", "Salt roads"), False),
        ("dc.source", ("Reed beds", "Salt roads"), False),
        ("oaire.citation.title", ("Marsh Review", "Salt Quarterly"), False),
        ("dc.relation.ispartof", ("Journal of Marsh Ecology", "J. Marsh Ecol."), True),
        ("dc.relation.ispartof", ("Reed beds", ""), True),
    ],
)
def test_a_work_in_another_host_is_another_work(dublint, field, hosts, are_duplicates):
    rows = "".join(f'Preface,"Marsh, Ida",2019,{host}\n' for host in hosts)
    Path("a.csv").write_text(f"dc.title,dc.contributor.author,dc.date.issued,{field}\n{rows}")
    assert len(api.check("a.csv", select=["likely-duplicate"]).findings) == are_duplicates


@pytest.mark.parametrize(("terms", "status"), [("dcmi-type", 1), ("[LCSH]", 1), ("types.txt", 1), ("Thesis", 0)])
def test_the_name_of_a_list_is_no_list(dublint, terms, status):
    Path("own.yaml").write_text(f"dublint: 1\nfields:\n  dc.type:\n    terms: {terms}\n")
    done = dublint("profile", "check", "own.yaml")
    assert (done.exit_code, "names a list" in done.stdout) == (status, bool(status))
