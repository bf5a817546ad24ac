"""Rights, formats, types, addresses, languages and dates: what is said of whole files, and the look-alikes."""

import csv
from datetime import date

import pytest

import dublint
from dublint.profile import parse_profile
from dublint.values import rights
from dublint.values.standard_lists import standard_list

BY = "https://creativecommons.org/licenses/by/4.0/"
BY_NC = "https://creativecommons.org/licenses/by-nc/4.0/"
IN_COPYRIGHT = "http://rightsstatements.org/vocab/InC/1.0/"
OWN_WORDS = "Ask the library before you copy it."
RIGHTS_RULES = ["no-rights", "free-text-rights", "licence-name-only", "conflicting-rights"]
VALUE_RULES = [
    "format-name", "media-type-with-more", "size-without-unit", "impossible-size", "dcmi-type-spelling",
    "unlisted-type", "broken-address", "malformed-number", "mistyped-number", "identifier-sentence", "local-address",
    "several-languages", "vague-language", "unlikely-year", "default-date", "language-format", "eu-repo-term",
]  # fmt: skip


@pytest.fixture
def sheet(tmp_path):
    """Writes a file with a record for each dictionary of cells."""

    def write(rows):
        rows = [{"dc.title": f"Mill {number}", **row} for number, row in enumerate(rows, 1)]
        with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as out:
            writer = csv.DictWriter(out, list({name: None for row in rows for name in row}))
            writer.writeheader()
            writer.writerows(rows)
        return tmp_path / "a.csv"

    return write


def column(field, *texts):
    return [{field: text} for text in texts]


def said(path, rules, profile="dc"):
    """Each finding's rule, severity and record. One about the whole column has its count of records in a list."""
    findings = dublint.check(path, profile, select=rules).findings
    return [(one.rule, one.severity, one.record or [one.records]) for one in findings]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"Licensed under <a href='{BY}'>this licence</a>.", "standard"),
        ("https://opendatacommons.org/licenses/odbl/1-0/", "standard"),
        ("Reconocimiento-NoComercial-SinObraDerivada 3.0 España", "named"),
        ("CC0", "named"),
        ("No Copyright – United States. Ask us for a copy.", "named"),
        ("In copyright until 2040", "free-text"),
        ("Published by SA Press", "free-text"),
        ("Use with attribution, non-commercial only.", "free-text"),
        ("https://library.example.org/terms", "local-page"),
        ("http://purl.org/coar/access_right/c_abf2", "access-level"),
        ("Açık Erişim", "access-level"),
        ("embargoedAccess", "access-level"),
        ("N/A", "none"),
        ("*", "none"),
    ],
)
def test_what_a_rights_value_is(text, kind):
    assert rights.rights_kind(text) == kind


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("Navngivelse-DelPåSammeVilkår 4.0 Internasjonal", "https://creativecommons.org/licenses/by-sa/4.0/"),
        ("Attribution-NoDerivs 3.0 Norway", "https://creativecommons.org/licenses/by-nd/3.0/no/"),
        ("Copyright Not Evaluated", "http://rightsstatements.org/vocab/CNE/1.0/"),
        ("CC BY 3.0", None),
        ("CC BY-NC", None),
    ],
)
def test_an_address_is_given_only_for_an_exact_name(name, address):
    assert rights.address_for(rights.read_rights(name).names[0]) == address


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([{}] * 10, [("no-rights", "warning", [10])]),
        ([{}] * 9, [("no-rights", "note", [9])]),
        ([{"dc.rights.holder": "Quay Press", "dc.rights": "openAccess"}] * 10, [("no-rights", "warning", [10])]),
        ([{}] * 6 + [{"dcterms.license": BY}] * 4, [("no-rights", "warning", [6])]),
        ([{}] * 4 + [{"dcterms.license": BY}] * 6, []),
        ([{"dc.rights": "Open access"}] + [{"dc.rights": f"Open access||{BY}"}] * 9, [("no-rights", "note", 1)]),
        ([{"dc.rights": OWN_WORDS}] * 10, [("free-text-rights", "warning", [10])]),
        ([{"Usage rights": OWN_WORDS}] * 10, [("free-text-rights", "warning", [10])]),
        (
            [{"dc.rights": OWN_WORDS}] + [{"dc.rights": OWN_WORDS, "dc.rights.uri": IN_COPYRIGHT}] * 9,
            [("free-text-rights", "note", 1)],
        ),
        ([{"dc.rights": f"{OWN_WORDS}||CC BY 4.0"}] * 10, [("licence-name-only", "warning", [10])]),
        ([{"dc.rights": "Attribution 3.0 Unported", "dc.rights.uri": BY}], [("conflicting-rights", "warning", 1)]),
        ([{"dc.rights": "Tüm hakları saklıdır||CC BY 4.0", "dc.rights.uri": BY}], [("conflicting-rights", "note", 1)]),
        ([{"dc.rights": "Metadata: CC0||Third-party images: all rights reserved", "dc.rights.uri": BY}], []),
        ([{"dc.rights": "Creative Commons Attribution 4.0 Non-Commercial", "dc.rights.uri": BY_NC}], []),
        ([{"dc.rights": "In Copyright", "dc.rights.uri": BY}], []),
        ([{"oaire.licenseCondition": "Attribution 4.0 International"}] * 10, []),
        ([{"dc.rights": "The text is CC BY 4.0, and the data are CC0.", "dc.rights.uri": BY}], []),
        ([{"dc.rights": f"Text: {BY}. Pictures: all rights reserved."}], []),
    ],
)
def test_a_records_rights_are_taken_together(sheet, rows, expected):
    assert said(sheet(rows), RIGHTS_RULES) == expected


def test_a_profiles_own_wording_and_demands_are_left_to_it(sheet):
    profile = parse_profile(f"fields:\n  dc.rights: {{obligation: required, default: {OWN_WORDS}}}\n", "own")
    assert said(sheet([{"dc.rights": OWN_WORDS}] * 10), RIGHTS_RULES, profile) == []
    assert said(sheet([{}] * 10), RIGHTS_RULES, profile) == []


def test_absent_rights_are_reported_on_the_profiles_own_field(sheet):
    profile = parse_profile("fields:\n  local.terms: {means: dc.rights}\n", "own")
    assert [one.field for one in dublint.check(sheet([{}]), profile, select=RIGHTS_RULES).findings] == ["local.terms"]


@pytest.mark.parametrize(
    ("field", "text", "rule", "fix"),
    [
        ("dc.format", "Documento PDF", "format-name", "application/pdf"),
        ("dc.format", "imagen/jpeg", "format-name", "image/jpeg"),
        ("dc.format", "JPEG/TIFF", "format-name", "image/jpeg||image/tiff"),
        ("dc.format", "PDF (12 pages)", "format-name", "application/pdf||12 pages"),
        ("dc.format", "MP4 audio", "format-name", "audio/mp4"),
        ("Digital Format", "tif", "format-name", "image/tiff"),
        ("dc.format", "1 file (application/pdf)", "media-type-with-more", "application/pdf||1 file"),
        ("dc.format", "application/pdf (12 pages)", "media-type-with-more", "application/pdf||12 pages"),
        ("dc.format", "image/png image/png", "media-type-with-more", "image/png"),
        ("dc.format", "https://example.org/files/7.pdf", "format-name", None),
        ("dc.format", "mill.jpg", "format-name", None),
        ("dc.format", "PDF 1.4", "format-name", None),
        ("dc.format", "MS Word", "format-name", None),
        ("dc.identifier", "http://example.org/7http://example.org/8", "broken-address", None),
        ("dc.identifier", "http://example.org/handle/null", "broken-address", None),
        ("dc.type", "info:eu-repo/semantics/Artcle", "eu-repo-term", "info:eu-repo/semantics/article"),
        ("dc.format.extent", "Glass negative", "impossible-size", None),
        ("dc.identifier", "978-1-234-5678-7", "malformed-number", None),
        ("dc.identifier", "https://doi.org/ 10.1234/abc", "broken-address", "https://doi.org/10.1234/abc"),
        ("dcterms.extent", "1,204", "size-without-unit", None),
        ("dc.format.extent", "0 p.", "impossible-size", None),
        ("dc.type", "IMAGES", "dcmi-type-spelling", "Image"),
        ("dc.type", "info:eu-repo/semantics/other", "unlisted-type", None),
        ("dc.type", "info:eu-repo/semantics/thesys", "unlisted-type", None),
        ("dc.identifier", "http//example.org/7", "broken-address", "http://example.org/7"),
        ("dc.identifier", "https://example/7", "broken-address", None),
        ("dc.identifier", "https://doi.org/", "broken-address", None),
        ("dc.identifier", "ISSN: 1234-567", "malformed-number", None),
        ("dc.identifier", "Siehe oben", "identifier-sentence", None),
        ("Item URL", "Use the link in the menu.", "identifier-sentence", None),
        ("dc.identifier", r"\\scans\mills\7.tif", "local-address", None),
        ("dc.identifier.uri", "http://192.168.4.20:8080/handle/12345/7", "local-address", None),
        ("dc.identifier.uri", "https://archive-test.example.edu/handle/12345/7", "local-address", None),
        ("dc.relation", "https://www-example-org.quay.idm.oclc.org/7", "local-address", None),
        ("dc.language", "en fr", "several-languages", "en||fr"),
        ("dc.language", "Diğer", "vague-language", None),
        ("dc.date.issued", str(date.today().year + 2), "unlikely-year", None),
        ("dc.date.issued", "0001-01-01", "default-date", None),
    ],
)
def test_a_fault_is_found_once(sheet, field, text, rule, fix):
    (finding,) = [one for one in dublint.check(sheet(column(field, text))).findings if one.value]
    assert (finding.rule, finding.fix and "||".join(finding.fix.values)) == (rule, fix)
    assert not (finding.fix and finding.fix.safe)


@pytest.mark.parametrize(
    ("field", "cell"),
    [
        ("dc.format", "Gelatin silver print||35 mm slide||1 audio cassette (45 min.)||black/white||Audio/video tape"),
        ("dc.format", "born digital||Digital video||VHS||1:24000||application/pdf||PDF/A"),
        ("dc.format.medium", "Video||oil on canvas||paper/ink||microfilm/PDF"),
        ("dc.format.extent", "xiv, 210 leaves||One folder||3' x 8\"||1 p.||10 x 10 x 10 cm"),
        ("dc.format", "application/pdf||PDF||text"),
        ("dc.format", "Leaves||1 sound disc, 12 in. in sleeve"),
        ("dc.format.extent", "5 in. in diameter||24 p. p. 3 torn||två sidor||Fifteen prints||Dimensions variable"),
        ("Height (cm)", "24.5"),
        ("dc.type", "Honors Thesis"),
        ("dc.type", "notated music"),
        ("dc.type", "学位論文"),
        ("dc.type", "Image||Events"),
        ("dc.identifier", "DOI-BLM-2012-0034||Doi, T. (2004). Mills.||DOI: dx.doi.org/10.1234/abc||978-12-0034"),
        ("dc.identifier", "Fonds de la famille du moulin||Ver Steeg Papers||HTP: 12||C:/4/7||http://example.org,"),
        ("dc.identifier", "https://www.uat.edu.mx/7||https://proxy.example.org/7||http://example.org/7 See notes.pdf"),
        ("dc.identifier.uri", "https://archive.example.edu/handle/123456789/7"),
        ("dc.relation", "https://dev.example.com/doc/||https://example.org/meeting?sessionid=204"),
        ("dc.language", "Norwegian, Bokmål||English, Old||Turkish, Ottoman||Catalan; Valencian||pt, BR"),
        ("dc.coverage.temporal", "2000-1500"),
        ("dc.type", "Tesis de maestría"),
        ("dc.type", "Thèse / Thesis"),
        ("dc.type", "http://purl.org/coar/resource_type/c_6501"),
        ("dc.type", "doc-type:bookPart"),
        ("dc.type", "Recording, oral"),
        ("dc.identifier", "https://dev.to/7||https://test.de/7||http://93.184.216.34/7||https://example.org/7?sid=4"),
        ("dc.identifier", "Doig papers 12||ISSN 1234-5679 (print)||doi:10.1234/abc (preprint)||20.500.123456789/7"),
        ("dc.identifier.citation", "Forthcoming in the journal of the society"),
        ("dc.subject.classification", "History of the mills and their owners"),
        ("dc.language", "Greek, Modern (1453-)||mul"),
        ("dc.date.issued", str(date.today().year + 1)),
        ("dc.date.embargoend", "2099-01-01"),
        ("dc.coverage.temporal", "1200-1100 BC"),
    ],
)
def test_a_look_alike_is_left_alone(sheet, field, cell):
    assert said(sheet(column(field, cell)), VALUE_RULES) == []


def test_a_fault_of_the_whole_column_is_said_once_and_can_still_be_fixed(sheet, tmp_path):
    path = sheet(column("dc.format", *["jpeg"] * 11, "PDF", "image/png"))
    assert said(path, ["format-name"]) == [("format-name", "warning", [12])]
    dublint.fix(path, tmp_path / "out.csv", unsafe=True)
    formats = [record.first("dc.format") for record in dublint.read(tmp_path / "out.csv")]
    assert formats == [*["image/jpeg"] * 11, "application/pdf", "image/png"]


def test_an_unlisted_type_is_a_warning_only_against_the_columns_habit(sheet):
    rules = ["unlisted-type"]
    assert said(sheet(column("dc.type", *["Article"] * 12, "Leaflet")), rules) == [("unlisted-type", "warning", 13)]
    assert said(sheet(column("dc.type", *["Leaflet"] * 12)), rules) == [("unlisted-type", "note", [12])]
    assert said(sheet(column("document_type", *["article"] * 12, "full_issue", "introduction")), rules) == []
    mixed = column("dc.type", "Text||Leaflets", "Leaflets||Handbills")
    assert said(sheet(mixed), rules) == [("unlisted-type", "note", 2)]


@pytest.mark.parametrize(
    ("rare", "fix"), [("eng", ("en",)), ("English", ("en",)), ("EN", ("en",)), ("en_US", None), ("German", ("de",))]
)
def test_the_rarer_form_of_a_language_is_flagged_and_no_region_is_dropped(sheet, rare, fix):
    path = sheet(column("dc.language", *["en"] * 8, "fr", rare))
    (finding,) = dublint.check(path, select=["mixed-language-forms"]).findings
    assert (finding.record, finding.severity, finding.fix and finding.fix.values) == (10, "warning", fix)


def test_a_form_that_one_of_the_profiles_contexts_asks_for_is_sound(sheet):
    assert said(sheet(column("dc.language", *["en_US"] * 9, "en")), ["mixed-language-forms"], "snhu") == []


def test_a_language_is_doubted_only_if_title_and_abstract_agree(sheet):
    spanish = "Este estudio cuenta los molinos del valle y las familias que vivieron con ellos."
    english = "This study counts the mills of the valley and the families that lived with them."
    rows = [
        {
            "dc.title": "Los molinos de agua",
            "dc.description.abstract": abstract,
            "dc.language": code,
            "dc.type": "Thesis",
        }
        for abstract, code in [(spanish, "en"), (english, "en"), (spanish, "es"), (english, "es"), (spanish, "en||es")]
    ]
    assert said(sheet(rows), ["language-against-text"]) == [("language-against-text", "note", 1)]


def test_first_of_january(sheet):
    rules = ["made-up-day", "default-date"]
    padded = [f"{year}-01-01" for year in range(1965, 1977)]
    assert said(sheet(column("dc.date.issued", *padded)), rules) == [("made-up-day", "warning", [12])]
    real = [f"1970-{month:02}-01" for month in range(1, 13)]
    assert said(sheet(column("dc.date.issued", *real)), rules) == [("default-date", "note", 1)]
    assert said(sheet(column("dc.date.issued", *["1970-01-01"] * 12)), rules) == [("default-date", "warning", [12])]


@pytest.mark.parametrize(
    ("name", "terms"), [("dcmi-type", 12), ("datacite-type", 34), ("eu-repo-type", 16), ("rights-statement", 12)]
)
def test_a_standard_list_is_whole(name, terms):
    assert len({term.code for term in standard_list(name).terms}) == terms


def test_rights_are_only_a_note_under_a_profile_with_its_own_guidance_on_them(sheet):
    profile = parse_profile("fields:\n  dc.rights: {guidance: Say who may copy it.}\n", "own")
    assert said(sheet([{}] * 10), RIGHTS_RULES, profile) == [("no-rights", "note", [10])]
    assert said(sheet([{"dc.rights": OWN_WORDS}] * 10), RIGHTS_RULES, profile) == [("free-text-rights", "note", [10])]


def test_a_type_column_with_no_kind_of_item_is_one_warning(sheet):
    rules = ["unlisted-type"]
    levels = column("dc.type", *["Doctoral", "Masters||Peer reviewed"] * 6)
    assert said(sheet(levels), rules) == [("unlisted-type", "warning", [12])]
    assert said(sheet([{"dc.type": "Thesis", "dc.type.level": "Doctoral"}] * 12), rules) == []


def test_a_bare_term_is_flagged_only_where_its_record_lacks_the_whole_one(sheet):
    article = "info:eu-repo/semantics/article"
    path = sheet(column("dc.type", article, article, f"{article}||article", "article", "Report"))
    assert said(path, ["eu-repo-term"]) == [("eu-repo-term", "warning", 4)]


@pytest.mark.parametrize("cells", [["English"] * 9 + ["zxx"], ["en||eng"] * 9 + ["fr||fre"]])
def test_forms_of_a_language_that_are_no_mixture(sheet, cells):
    assert said(sheet(column("dc.language", *cells)), ["mixed-language-forms"]) == []


def test_several_languages_throughout_is_a_default(sheet):
    assert said(sheet(column("dc.language", *["mul"] * 12)), ["vague-language"]) == [("vague-language", "note", [12])]
    assert said(sheet(column("dc.language", *["mul||eng||fre"] * 12)), ["vague-language"]) == []


@pytest.mark.parametrize(
    "days", [[f"{year}-{month}-01" for year in range(1950, 1962) for month in ("01", "07")], ["1921-01-01"] * 12]
)
def test_a_serial_or_an_event_may_really_be_of_the_first_of_january(sheet, days):
    assert said(sheet(column("dc.date.issued", *days)), ["made-up-day"]) == []
