"""What unknown columns are taken for, and what a guess may and may not do to a check."""

from itertools import pairwise

import pytest

import dublint as api
from dublint.profile import load_profile, parse_profile
from dublint.profile.guessing import ColumnSample, guess_columns

NAMES = ["Lind, Ada", "Orr, Tom B.", "Vale, Ina", "Okoro, Ben", "Reed, Sia"]
WORDS = ["Harbour at dusk", "Herons at the weir", "Nets on the quay", "Salt pans", "Moss on roofs"]
DAYS = ["1961", "1962-03-04", "1963", "1964-05", "1965"]
LINKS = [f"https://example.org/{number}" for number in range(5)]
NO_GUESSES = "extends: dc\nrules: {guessed-column: off}"


def guess_at(heading, texts, beside=("dc.title",), profile="dc"):
    samples = {name: ColumnSample(name) for name in beside} | {heading.lower(): ColumnSample(heading, texts)}
    return guess_columns(load_profile(profile), samples).of(heading.lower())


def checked(tmp_path, text, profile="extends: dc", name="a.csv", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return list(api.check(tmp_path / name, parse_profile(profile, "own"), **options).findings)


@pytest.mark.parametrize(
    ("heading", "texts", "field", "is_public"),
    [
        ("Subject_AAT", WORDS, "dc.subject", True),
        ("Subject.TGM", WORDS, "dc.subject", True),
        ("Subject (Geographic)", WORDS, "dc.coverage.spatial", True),
        ("Dublin Core:Creator", NAMES, "dc.creator", True),
        ("field_edtf_date_issued", DAYS, "dc.date.issued", True),
        ("Fecha de publicación", DAYS, "dc.date.issued", True),
        ("Автор(ы)", NAMES, "dc.contributor.author", True),
        ("Yayın Tarihi", DAYS, "dc.date.issued", True),
        ("Digital Format", ["jpeg"], "dc.format", True),
        ("Erscheinungsjahr", DAYS, "dc.date.issued", False),
        ("Restrictions", WORDS, "dc.rights", False),
        ("Media type", ["Color print"], "dc.format.medium", False),
        ("Media type", ["StillImage"], "dc.type", False),
        ("Media type", ["image/tiff"], "dc.format.mimetype", False),
        ("Notes", WORDS, "dc.description", False),
        ("Item URL", ["Ask at the desk."], "dc.identifier.uri", False),
        ("Subject for the exhibition", WORDS, "dc.subject", False),
        ("Book title", WORDS, "dc.title.alternative", False),
        ("Date uploaded", DAYS, "dc.date.accessioned", False),
        ("subjea", WORDS, "dc.subject", False),
        ("local.advisor", NAMES, "dc.contributor.advisor", False),
        ("local.subject", WORDS, "dc.subject", False),
        ("k7", ["image/tiff"] * 5, "dc.format.mimetype", False),
        ("k7", ["eng", "spa"] * 3, "dc.language", False),
        ("k7", ["eng"] * 9 + ["Englsh"], "dc.language", False),
        ("k7", ["Image"] * 9 + ["Photo"], "dc.type", False),
        ("Språk", ["no"], "dc.language", True),
        ("Utgivelsesår", DAYS, "dc.date.issued", False),
        ("Höfundur", NAMES, "dc.contributor.author", True),
        ("Resumen en inglés", WORDS, "dc.description.abstract", True),
        ("Creator (Last, First)", NAMES, "dc.creator", True),
        ("Catalog no.", ["1961.4"], "dc.identifier.other", False),
    ],
)
def test_a_column_is_taken_for_a_field(heading, texts, field, is_public):
    guess = guess_at(heading, texts)
    assert (guess.field, guess.is_public) == (field, is_public)


@pytest.mark.parametrize(
    ("heading", "texts", "kind"),
    [
        ("thesis.degree.grantor", WORDS, "organization"),
        ("Date of birth", DAYS, "date"),
        ("Collection URL", LINKS, "uri"),
        ("k7", DAYS, "date"),
        ("k7", NAMES, "name"),
    ],
)
def test_only_the_kind_can_be_told(heading, texts, kind):
    guess = guess_at(heading, texts)
    assert (guess.field, guess.kind) == (None, kind)


@pytest.mark.parametrize(
    ("heading", "texts"),
    [
        *((heading, NAMES) for heading in ("Cataloged by", "Donor name", "QC", "Metadata creator", "Created by")),
        *((heading, NAMES) for heading in ("author1_lname", "cg.contributor.donor", "staff.advisor", "Bearbeiter")),
        *((heading, WORDS) for heading in ("Staff notes", "Description (internal)", "Notas internas", "Job title")),
        *((heading, WORDS) for heading in ("Author information", "Subject authority", "Data", "Record source")),
        *((heading, NAMES) for heading in ("Donors", "Cataloguers", "Schenkerin", "Donateurs", "Givere", "enteredby")),
        *((heading, NAMES) for heading in ("Subject specialist", "Subject expert", "Contributor (benefactor)")),
        *((heading, DAYS) for heading in ("Date cataloged", "Catalog date", "QCdate", "Date de saisie")),
        *((heading, DAYS) for heading in ("Erfassungsdatum", "Prüfdatum", "Invoerdatum", "Registreringsdato")),
        ("Paper type", WORDS),
        ("k7", ["no"] * 9 + ["perhaps"]),
        ("Box number", DAYS),
        ("Subject_AAT", LINKS[:2]),
        *((heading, ["Yes", "No"]) for heading in ("Published", "Resumen", "Rights restrictions")),
        ("Location", ["Shelf 12", "Shelf 14"]),
        ("k7", DAYS[:4]),
        ("k7", ["Leeds, Yorkshire", "Boise, Idaho", "Salem, Oregon", "Perth, Scotland", "Lyon, France"]),
    ],
)
def test_never_guessed(heading, texts):
    assert guess_at(heading, texts) is None


@pytest.mark.parametrize("heading", ["Title of the Object", "Caption", "Wat"])
def test_a_title_under_another_heading(tmp_path, heading):
    findings = checked(tmp_path, f"{heading},k2\n" + "".join(f"{title},7\n" for title in WORDS))
    assert not [one for one in findings if one.severity == "error"]
    assert [one.field for one in findings if f"“{heading}” is checked as Title" in one.message] == [heading.lower()]


@pytest.mark.parametrize(
    ("other", "texts", "own"),
    [
        ("Book title", WORDS, "Chapter title"),
        ("Report title", ["Annual survey"] * 5, "Title of the paper"),
        ("Título en inglés", WORDS, "Título"),
        ("Item title", [], "Title of the Object"),
    ],
)
def test_the_likelier_of_two_columns_is_the_title(other, texts, own):
    samples = {other.lower(): ColumnSample(other, texts), own.lower(): ColumnSample(own, WORDS)}
    guesses = guess_columns(load_profile(), samples).sampled.values()
    assert [(one.field, one.is_public) for one in guesses] == [("dc.title.alternative", False), ("dc.title", True)]


def test_a_row_without_its_guessed_title_still_lacks_one(tmp_path):
    findings = checked(tmp_path, "Title of the Object,Date\nSalt pans,1961\n,1962\n", select="missing-required")
    assert [one.record for one in findings] == [2]


def test_an_empty_guessed_column_is_not_called_absent(tmp_path):
    findings = checked(tmp_path, "Title of the Object,Date\n,1961\n,1962\n", select="missing-required")
    assert {one.problem for one in findings} == {"Title is missing"}


def test_names_are_not_taken_for_a_field_of_addresses(tmp_path):
    text = "Title,Digital Collection\nSalt,Harbour views\n"
    assert checked(tmp_path, text, select="guessed-column")
    assert not checked(
        tmp_path, text, "extends: dc\nfields: {dc.relation.isPartOf: {kind: uri}}", select="guessed-column"
    )


def test_a_local_field_meets_no_obligation(tmp_path):
    profile = "extends: dc\nfields: {dc.contributor.advisor: {obligation: required}}"
    assert checked(tmp_path, "Title,local.advisor\nSalt,Suharti\n", profile, select="missing-required")
    assert not checked(tmp_path, "Title,Thesis advisor\nSalt,Suharti\n", profile, select="missing-required")


def test_an_error_becomes_a_warning(tmp_path):
    findings = checked(
        tmp_path, "Title,Date,Date of photograph\nSalt,1961-02-30,1961-02-30\n", select="impossible-date"
    )
    assert [(one.field, one.severity) for one in findings] == [("dc.date", "error"), ("date of photograph", "warning")]


@pytest.mark.parametrize("rules", ["{}", "{date-format: {fix: safe, severity: error}, white-space: error}"])
def test_errors_and_safe_fixes_are_those_without_a_guess(tmp_path, rules):
    text = (
        'Title,Date of photograph,Digital Format,Subject_AAT\nSalt,March 1961,PDF ,"Boats||Boats||Sea\nwalls||Caf�"\n'
    )

    def certain(profile):
        found = checked(tmp_path, text, profile)
        return {one for one in found if one.severity == "error" or (one.fix and one.fix.safe)}

    guessing = f"extends: dc\nrules: {rules}"
    plain = certain(guessing.replace("rules: {", "rules: {guessed-column: off, "))
    assert {(one.rule, one.field, one.severity, one.fix) for one in certain(guessing)} == {
        (one.rule, one.field, one.severity, one.fix) for one in plain
    }
    assert plain
    assert "date-format" in {one.rule for one in checked(tmp_path, text, guessing)}


def test_the_profile_has_the_last_word(tmp_path):
    text = "Title,Date of photograph\nSalt,1961-02-30\n"
    for profile in (
        NO_GUESSES,
        "extends: dc\ncolumns: {date of photograph: none}",
        "extends: dc\nfields: {local.when: {label: Date of photograph}}",
    ):
        assert not checked(tmp_path, text, profile, select=["impossible-date", "guessed-column"])
    (strict,) = checked(tmp_path, text, "extends: dc\nrules: {unknown-column: error}", select="unknown-column")
    assert strict.severity == "error"


def test_a_term_list_is_only_for_a_fields_one_column(tmp_path):
    profile = "extends: dc\nfields: {dc.type: {terms: [Image]}}"
    alone, second = "Title,Object type\nSalt,Postcard\n", "Title,Type,Object type\nSalt,Image,Postcard\n"
    assert "warning" in [one.severity for one in checked(tmp_path, alone, profile) if one.value == "Postcard"]
    assert "warning" not in [one.severity for one in checked(tmp_path, second, profile) if one.value == "Postcard"]


def test_a_fill_leaves_a_guessed_column_in_peace(tmp_path):
    profile = parse_profile("extends: dc\nfields: {dc.rights: {default: In copyright}}", "own")
    rows = [{"Title": "Salt", "Restrictions": "Public domain"}, {"Title": "Tar"}]
    assert [one.texts("dc.rights") for one in api.fix(rows, None, profile, fill=True).records] == [[], ["In copyright"]]


def test_a_contentdm_list_is_checked_term_by_term(tmp_path):
    text = "Title\tLanguage of item\tCONTENTdm number\nSalt\tEnglish; French\t1\nTar\tEnglish; Frnech\t2\n"
    (finding,) = [one for one in checked(tmp_path, text, name="a.txt") if one.value]
    assert (finding.record, finding.fix.values, finding.fix.safe) == (2, ("English; French",), False)


@pytest.mark.parametrize("others", [1, 40])
def test_the_habits_of_a_contentdm_list_are_those_of_its_terms(tmp_path, others):
    names = [f"{name.split(',')[0]}, {other.split(', ')[1]}" for name in NAMES for other in NAMES]
    beside = "; ".join((names * 2)[:others])
    cells = [*(f"{one}; {other}" for one, other in pairwise(names)), f"{beside}; Mary K. Jones; {beside}"]
    rows = "".join(f"Salt\t{cell}\t{at}\n" for at, cell in enumerate(cells))
    text = "Title\tPhotographer name\tCONTENTdm number\n" + rows
    (finding,) = checked(tmp_path, text, name="a.txt", select="mixed-name-order")
    if finding.fix:
        assert finding.fix.values == (f"{beside}; Jones, Mary K.; {beside}",)
    else:
        assert others > 1 and "“Mary K. Jones”" in finding.advice
    fixed = api.fix(tmp_path / "a.txt", None, unsafe=True, select="mixed-name-order")
    assert list(fixed.records)[-1].first("photographer name") == f"{beside}; Jones, Mary K.; {beside}"


def test_many_empty_columns_get_one_note(tmp_path):
    def notes(empty, profile="extends: dc"):
        headings = ",".join(f"x.k{at}" for at in range(empty))
        text = f"Title,Wat,Creater,Item URL,{headings}\nSalt,pan,,{',' * empty}\n"
        return [one for one in checked(tmp_path, text, profile) if one.rule.endswith("-column")]

    assert len(notes(2)) == 5
    assert [(one.rule, one.field) for one in notes(30)] == [
        ("unknown-column", "wat"),
        ("misspelled-column", "creater"),
        ("unknown-column", None),
    ]
    assert notes(30)[-1].problem == "31 empty columns are not in the profile"
    assert len(notes(30, "extends: dc\nrules: {unknown-column: error}")) == 33


def test_a_documents_own_labels(tmp_path):
    record = "<record><title>Salt</title><date-of-photograph>1961-02-30</date-of-photograph></record>"
    (finding,) = checked(tmp_path, f"<metadata>{record}</metadata>", name="a.xml", select="impossible-date")
    assert (finding.field, finding.severity) == ("date-of-photograph", "warning")


def test_records_are_compared_by_their_guessed_columns(tmp_path):
    text = "Title of the work,Name of author,Year of publication\n" + 'Moss on slate roofs,"Lind, Ada",2021\n' * 2
    assert [one.record for one in checked(tmp_path, text) if "duplicate" in one.rule] == [2]


@pytest.mark.parametrize(
    ("headings", "is_flagged"),
    [("dc.subject,dc.subjects", False), ("Date,Dates", False), ("dc.type,dc.subjects", True), ("Date,Creater", True)],
)
def test_a_plural_beside_its_singular(tmp_path, headings, is_flagged):
    for profile in ("extends: dc", NO_GUESSES):
        findings = checked(tmp_path, f"Title,{headings}\nSalt,1961,1961\n", profile, select="misspelled-column")
        assert bool(findings) == is_flagged
