"""Placeholders, damaged text, cuts and capitals, each beside the sound values that look like them."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dublint
from dublint import Record, Value, load_profile
from dublint.checking.record_checker import RecordChecker
from dublint.profile import parse_profile
from dublint.rules import all_rules
from dublint.values import text
from dublint.values.damage import leftovers

FAMILIES = ("placeholders", "text_damage", "cut_text", "titles", "misspellings")
RULES = [name for name, rule in all_rules().items() if rule.defined_at.module.rpartition(".")[2] in FAMILIES]
TITLE, AUTHOR, SUBJECT, PUBLISHER = "dc.title", "dc.contributor.author", "dc.subject", "dc.publisher"
ABSTRACT, NOTE, UNKNOWN = "dc.description.abstract", "dc.description", "k9"
CHECKER = RecordChecker(load_profile("dc"))
PLACES = "weir mill quay lock barn kiln forge wharf ferry bridge chapel market".split()  # noqa: SIM905


def found(field, value, checker=CHECKER):
    return [one for one in checker.check(Record({field: [Value(value)]})) if one.rule in RULES]


def cases(table):
    return [(*key, value) for key, values in table.items() for value in values]


FAULTS = {
    ("placeholder-text", "warning", TITLE): [
        "No title", "Kein Titel", "Başlık yok", "title goes here", "Title", "TBD", "xxx", "?", "Test", "test123",
        "TEST upload for Ada - please delete",
        "This is a test submission, please ignore", "asdf", "Lorem ipsum dolor sit amet", "Testeintrag", "N/A",
    ],
    ("placeholder-text", "warning", AUTHOR): [
        "Unknown", "[unknown]", "Unknown photographer", "Author unknown", "Ukjent", "BİLİNMİYOR", "Неизвестен", "none",
        "Test, Test", "Lastname, Firstname", "Autor desconocido", "Not available", "---", "Author, Test",
        "Unknown, Unknown",
    ],
    ("placeholder-text", "warning", ABSTRACT): [
        "There is no abstract available for this item.", "Abstract not available", "Sin resumen", "Özet Yok", ".",
        "Pas de résumé", "Brak streszczenia", "Enter your abstract here.", "Abstract", "[Abstract Not Available]",
        "Click or tap here to enter text.", "Lorem ipsum dolor sit amet, " * 9 + "elit.", "Coming soon", "NA",
        "This article does not have an abstract.", "1. Introduction", "Read more...", "Download PDF", "Weiterlesen",
    ],
    ("placeholder-text", "warning", PUBLISHER): ["n.v.t.", "Keine Angabe", "No publisher", "Não informado"],
    ("placeholder-text", "warning", SUBJECT): ["[No Keywords]", "Keyword 1", "n/a"],
    ("placeholder-text", "note", PUBLISHER): ["[s.n.]", "N.A.", "[publisher not identified]"],
    ("placeholder-text", "note", TITLE): ["Unknown", "A test", "[no title]", "Testing"],
    ("placeholder-text", "note", NOTE): ["Read more"],
    ("placeholder-text", "note", ABSTRACT): ["See full text"],
    ("placeholder-text", "note", UNKNOWN): ["n/a", "unknown", "-"],
    ("program-text", "warning", TITLE): [
        "[object Object]", "nan", "item.page.untitled", "xmlui.view.no-title 5521", "##article.title##", "{{ title }}",
        "???form.title???", "default_title_placeholder", r"M{\"u}ller's mill", r"Caf\u00e9 life", "=CONCAT(A2,B2)",
    ],
    ("program-text", "warning", SUBJECT): ["['herons', 'canals']", "NULL"],
    ("program-text", "warning", AUTHOR): ["null, null"],
    ("program-text", "warning", ABSTRACT): [r"It ends.\nAnother begins.", r"Up 5\% on the year.", r"One.\par Two."],
    ("program-text", "warning", UNKNOWN): ["NULL", "${shelf}"],
    ("question-mark", "warning", AUTHOR): ["O?Hara, Ada", "?ahin, Ada", "Lind, Andr?", "?????, ????"],
    ("question-mark", "warning", TITLE): [
        "Letters, 1840?1842", "L?usine", "The ?long mill? at dusk", "At 20?C", "Why it didn?t work",
    ],
    ("question-mark", "note", TITLE): ["Teachers? views of homework", "Mills of the north ? A history"],
    ("question-mark", "note", AUTHOR): ["Kaya, Bar??"],
    ("pasted-character", "warning", ABSTRACT): ["The educaƟon of girls.", "Ein sch¨oner Tag."],
    ("mixed-alphabets", "warning", TITLE): ["Mоscow mills", "Cоветская школа", "Старий Львiв"],
    ("broken-words", "note", ABSTRACT): ["Of the signifi cant mills.", "Wool- len cloth is woollen."],
    ("stray-punctuation", "note", SUBJECT): ["Herons --", "; Herons", "Herons.."],
    ("unpaired-mark", "note", TITLE): ["Mill at dusk]", "“Mill at dusk"],
}  # fmt: skip

SOUND = {
    TITLE: [
        "Untitled", "Sin título", "No name", "The unknown", "No. 5", "Test tube babies", "Testing the waters", "XXX",
        "This is a test of the theory", "Type A", "Here", "Abstract", "Without a name", "Unknown artist",
        "Why? How? When?", "What now?!", "Who pays? evidence from mills", "Mill, 1920?", "[Ada Lind?] at the mill",
        "Mill at ?Bristol", "Pourquoi ? une histoire", "为什么?历史", "¿Qué es? y otros", "Mill (?)", "Why?The answer",
        "Node.js", "www.quay.example", "U.S.A.", "e.e.cummings", "$5 and ${2}$", "C[0,1) spaces", "Smile :)",
        "Winners or losers ? A study", "Who are the teachers? lessons from Peru", "Waiting . . .", "-ing forms",
        "Hello, World", "x" * 19 + " " + "x" * 70 + "y",
        "Mill\\weir", "Select a name", "Add a place", "Nan", "Type here", "Test of Time", "Embargo", "* * *",
        "Letter from ? to Ada Lind", "[View of Bri?tol]", "Mill, 192?s", "Vivre sans eau ? enquête", "Τι είναι;",
        "-- and the rain came", "What it was was football", "Brug for for mange", "java.util.concurrent", "Thumbnail",
        r"Bounds for \(\textbf{Z}\)", "Pre- compared with post-war mills", "Inter- ed intraspecifico", "日本史(上）",
        "Таблицы в Excelе", "ㄋㄧˇㄏㄠˇ", "Heat in ˚C",
    ],
    AUTHOR: [
        "Anonymous", "Testa, Ada", "Test, Edward", "Null, Gary", "Na, Li", "Nan", "Blank, Ada", "N.D.", "Lind?, Ada",
        "Lind, Ada [?]", "Lind, Ada, 1850?-1910?", "Foo, Ada", "Bos", "ASDA", "Xu, X.", "No, Su", "Li, An",
        "Test, E.",
    ],
    SUBJECT: [
        "Testing", "Test items", "Tests", "Missing data", "NO", "Na", "Authors", "Language", "ASD", "TBA", "N.D.",
        "Deneme", "Null hypothesis", "p53", ".NET", "C++", "Art--History", "Cl-", "CD4+/CD8-", "Prueba", "Summary",
        "Test subjects", "Missing text", "Name unknown (Motion picture)", "info.eu.repo", "TBC", "NIL", "asd",
        "herons; canals;",
    ],
    NOTE: [
        "No date.", "Title unknown.", "No caption.", "Blank", "Contents:", "See find.php?q", "Who was she?» he asked.",
        "Zeit- und Raumfragen.", "Fra barne- til ungdomsskole.", "Three parts- the lid, the box and the key.",
        "Significant at **p < .01 and ***p < .001.", "Size 4\" x 5\" x 6\".", "„Mühle“ und „Wehr“.", "Ages 5?10?",
        r"For $\text{rank} > \nu$.", "Steps: i) card, ii) spin.", "http://quay.example/a/", "Is it so??", "No",
        "Back row: ??, ??, Ada Lind.", "Ada Lind and ? who taught her.", "Introduction", r"Find \nabla f.",
    ],
    "dc.rights": ["None"],
    "dc.coverage.spatial": ["Nil"],
    "dc.format.extent": ["xx"],
    "dc.type": ["Test", "Other"],
    "dc.language": ["no", "Undetermined"],
    "dc.format.medium": ["b/w", "b&w"],
    UNKNOWN: ["None", "No", "x", "XX", "table_of_contents", "scan.master.tif", '{"a": ""}', "S/O", "NA", "0"],
}  # fmt: skip


@pytest.mark.parametrize(("rule", "severity", "field", "value"), cases(FAULTS))
def test_a_fault_gets_one_finding(rule, severity, field, value):
    assert [(one.rule, one.severity) for one in found(field, value)] == [(rule, severity)]


@pytest.mark.parametrize(("field", "value"), [(field, value) for field in SOUND for value in SOUND[field]])
def test_a_look_alike_gets_none(field, value):
    assert found(field, value) == []


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (AUTHOR, "Unknown"),
        (PUBLISHER, "TBD"),
        (PUBLISHER, "?"),
        (TITLE, "NULL"),
        (TITLE, "Andr?s at the mill"),
        (TITLE, "Historia a trav?s del molino"),
        (TITLE, "In the caf?s of the north"),
        (NOTE, "Print, black &"),
        (TITLE, "The weaver?s caf? at dusk"),
        (TITLE, "Signi\ufb01 cant mills"),
        (TITLE, "`The mills´ of the north"),
    ],
)
def test_no_fix_guesses_or_drops_what_someone_needs(field, value):
    assert [one.fix for one in found(field, value)] == [None]


def test_what_the_profile_prescribes_is_spared_and_its_errors_stand():
    fields = "{dc.publisher: {examples: [Unknown]}, dc.type: {terms: [Map]}}"
    checker = RecordChecker(parse_profile(f"extends: dc\nfields: {fields}", "ours"))
    assert found(PUBLISHER, "Unknown", checker) == []
    typed = checker.check(Record({"dc.type": [Value("N/A")]}))
    assert [(one.rule, one.severity) for one in typed if one.value] == [("unknown-term", "error")]


def test_a_transcript_keeps_its_flaws():
    assert found("full text", "The mi?l , at (dusk") == []


@given(st.text("ab s´`¨¸Ɵ\ufb01\uf0b7оркo", max_size=12))
def test_plain_text_has_none_of_the_faults_that_it_skips(value):
    finders = (leftovers.pasted_character, leftovers.accent_as_apostrophe, leftovers.mixed_word)
    assert not (value and text.is_plain(value) and any(find(value) for find in finders))


@pytest.fixture
def column(tmp_path):
    def check(field, values, rule):
        path = tmp_path / "items.csv"
        with path.open("w", encoding="utf-8", newline="") as out:
            csv.writer(out).writerows([["dc.identifier", field], *enumerate(values)])
        return [(one.record, one.severity) for one in dublint.check(path, "dc", select=[rule]).findings]

    return check


def story(place, length, phrase="we counted herons by the {}side all spring long "):
    return (f"At the {place} " + phrase.format(place) * 200)[: length - len(place)] + place


def whole_stories(longest):
    return [story(place, longest - 9 * at - 1) + "." for at, place in enumerate(PLACES)]


@pytest.mark.parametrize("limit", [255, 700, 1000, 4000])
def test_texts_that_stop_at_one_length_are_cut(column, limit):
    cut = [story(place, limit) for place in PLACES[:4]]
    assert column(ABSTRACT, cut + whole_stories(limit - 60), "cut-off") == [(at, "warning") for at in (1, 2, 3, 4)]


def test_a_limit_may_be_in_bytes(column):
    cut = [story(place, 900, "мы считали цапель{} ").encode()[:1024].decode(errors="ignore") for place in PLACES[:2]]
    assert column(ABSTRACT, cut, "cut-off") == [(1, "warning"), (2, "warning")]


def test_whole_texts_and_formulas_of_one_length_are_not(column):
    assert column(ABSTRACT, [story(place, 999) + "." for place in PLACES], "cut-off") == []
    formula = [f"Minutes of the harbour board and its committees for {year}, first part" for year in range(1950, 1962)]
    assert column(TITLE, formula, "cut-off") == []


def test_a_title_cut_in_mid_word_shows_beside_its_twin(column):
    title = "A history of the weirs and the watermills of the north"
    assert column(TITLE, [title, title[:34], "A history of the weirs"], "cut-off") == [(2, "note")]


def test_a_last_word_dangles_only_in_its_own_language(column):
    values = [
        "The effect of the weir on the growth of",
        "Historia del molino y de la vida de los",
        "Am Abend war in der Mühle der Teufel los",
        "Die Arbeit in der Mühle fängt wieder an",
        "The stuff that the old mills were made of",
        "First line: Come with me to the mill and",
    ]
    assert column(TITLE, values, "cut-off") == [(1, "note"), (2, "note")]


def test_one_title_of_a_common_length_is_not_cut(column):
    assert column(TITLE, [story("weir", 255), "Mills"], "cut-off") == []


@pytest.mark.parametrize(
    "title", ["A HISTORY OF THE MILLS", "İSTANBUL'DA SU DEĞİRMENLERİ TARİHİ", "ΟΙ ΜΥΛΟΙ ΤΗΣ ΚΡΗΤΗΣ"]
)
def test_capitals_are_a_warning_only_against_the_habit(column, title):
    assert column(TITLE, [title, "Mills"], "all-capitals") == [(1, "note")]
    assert column(TITLE, [title, *(f"The {place}" for place in PLACES)], "all-capitals") == [(1, "warning")]


def test_a_column_in_capitals_is_said_once(column):
    assert column(TITLE, [f"HISTORY OF THE {place.upper()}" for place in PLACES], "all-capitals") == [(None, "warning")]


def test_acronyms_and_numerals_are_not_shouting(column):
    values = ["UNESCO", "COVID-19", "NATO, OECD, WHO", "MALDI-TOF MS", "XVIII, XXXVIII", "SARS-COV-2 RT-PCR", "CD-ROM"]
    values += ["COINTELPRO", "CIENCIAS HUMANAS::HISTORIA", *PLACES]
    assert column(SUBJECT, values, "all-capitals") == []


def test_titles_that_only_look_like_codes_are_sound(column):
    values = ["1984", "B-52", "COVID-19", "1914-1918", "Node.js", "R2D2", "Thesis writing", "Untitled", "2020-01-02"]
    assert column(TITLE, [*values, "IMG_0042", "ms00123a4", "Microsoft Word - draft"], "uninformative-title") == [
        (at, "warning") for at in (10, 11, 12)
    ]


def test_numbered_titles_throughout_are_said_once(column):
    assert column(TITLE, [f"Item {number}" for number in range(30)], "uninformative-title") == [(None, "note")]
    assert column(TITLE, [f"Report {number}" for number in range(30)], "uninformative-title") == []


def test_a_systems_word_throughout_is_said_once(column):
    assert column(NOTE, ["Generated Thumbnail"] * 12 + PLACES[:3], "uninformative-description") == [(None, "warning")]


def test_a_script_without_capitals_needs_none(column):
    titles = ["ქართული ენა", "the old mill", *(f"The {place}" for place in PLACES)]
    assert column(TITLE, titles, "lower-case-title") == [(2, "note")]


@pytest.mark.parametrize(
    ("usual", "rare", "is_flagged"),
    [
        ("Harbour lighthouse", "Harbour ligthhouse", True),
        ("Harbour lighthouse", "Harbour lighthhouse", True),
        ("Портовая библиотека", "Портовая библотека", True),
        ("Harbour lighthouse", "Island ligthhouse", False),
        ("Harbour lighthouse", "Harbour lighthouses", False),
        ("Water adsorption", "Water absorption", False),
        ("Heron behaviour", "Heron behavior", False),
        ("Flood modelling", "Flood modeling", False),
        ("Coastal archaeology", "Coastal archeology", False),
        ("Harbour country", "Harbour county", False),
    ],
)
def test_a_misspelling_is_a_slip_inside_a_long_word_in_the_same_phrase(column, usual, rare, is_flagged):
    titles = [f"{rare} at dusk", *(f"{usual} near {place}" for place in PLACES[:4])]
    assert column(TITLE, titles, "misspelt-word") == [(1, "note")] * is_flagged


def test_a_word_that_several_titles_have_is_no_misspelling(column):
    titles = [f"Harbour {word} {at}" for word, times in (("Greeneville", 3), ("Greenville", 30)) for at in range(times)]
    assert column(TITLE, titles, "misspelt-word") == []


def test_titles_in_quotation_marks_count_only_throughout(column):
    quoted = [f'"The {place}"' for place in PLACES]
    assert column(TITLE, quoted, "quoted-value") == [(None, "warning")]
    assert column(TITLE, quoted[:3] + PLACES, "quoted-value") == []


def test_a_row_for_a_file_may_have_its_name_as_title(tmp_path):
    (tmp_path / "a.csv").write_text("dc.title,model\nWeir,Image\nweir_01.tif,FileSet\n")
    assert not dublint.check(tmp_path / "a.csv", "dc", select=["uninformative-title"]).findings
