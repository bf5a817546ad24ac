"""Several values in one, values in the wrong field, and fields that repeat each other, with their look-alikes."""

import csv

import pytest

import dublint
from dublint.profile import parse_profile

RULES = [
    "several-values", "keywords-on-lines", "two-titles", "wrong-field", "extra-in-title", "extra-in-publisher",
    "field-label", "extra-in-abstract", "copied-value", "untranslated-value", "contradicting-date", "several-years",
    "split-heading", "repeated-person", "label-and-address",
]  # fmt: skip
ABSTRACT = "dc.description.abstract"
TOPICS = ["herons", "canals", "mills", "ferries", "orchards", "looms", "bridges", "quarries", "schools", "markets",
          "harbours", "forests"]  # fmt: skip
PROSE = "We followed the birds along the lower canal for three summers, and counted every nest that they built."


def write(folder, rows):
    rows = [{"dc.title": f"A history of the {TOPICS[at]}", **row} for at, row in enumerate(rows)]
    path = folder / "items.csv"
    with path.open("w", encoding="utf-8", newline="") as out:
        writer = csv.DictWriter(out, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.fixture
def check(tmp_path):
    def findings(*rows, fields="{}"):
        profile = parse_profile(f"extends: dc\nfields: {fields}", "test")
        return list(dublint.check(write(tmp_path, rows), profile, select=RULES).findings)

    return findings


@pytest.mark.parametrize(
    ("field", "text", "split"),
    [
        ("dc.subject", "herons, wading birds, canal wetlands.", "herons|wading birds|canal wetlands"),
        ("dc.subject", "Garzas, Canales, Molinos, Puentes, Huertas", "Garzas|Canales|Molinos|Puentes|Huertas"),
        ("dc.subject", "ЦАПЛИ,КАНАЛЫ,МОСТЫ", "ЦАПЛИ|КАНАЛЫ|МОСТЫ"),
        ("dc.subject", "Mills--History; Lind, Ada, 1884-1962", "Mills--History|Lind, Ada, 1884-1962"),
        ("dc.subject", "dyes (red, blue), 1,2-diols, looms", "dyes (red, blue)|1,2-diols|looms"),
        ("dc.subject", "Moss • Roofs • Slate", "Moss|Roofs|Slate"),
        ("dc.subject", "1. Moss. 2. Roofs. 3. Slate.", "Moss|Roofs|Slate"),
        ("dc.subject", "Moss\nSlate roofs", "Moss|Slate roofs"),
        ("dc.subject", "苔；屋根", "苔|屋根"),
        ("dcterms.subject", "moss; R&D; slate", "moss|R&D|slate"),
        ("dc.coverage.spatial", "Kenya, Uganda, Rwanda", "Kenya|Uganda|Rwanda"),
        ("dc.coverage.spatial", "Quay End, Ohio; Millbank, Iowa", "Quay End, Ohio|Millbank, Iowa"),
        ("dc.type", "Image;StillImage", "Image|StillImage"),
        ("dc.relation", "https://a.example/1; https://a.example/2", "https://a.example/1|https://a.example/2"),
        ("dc.identifier", "0378-5955 (print), 1050-124X (online)", "0378-5955 (print)|1050-124X (online)"),
    ],
)
def test_a_plain_list_is_a_warning_with_its_split(check, field, text, split):
    (finding,) = check({field: text})
    assert (finding.severity, "|".join(finding.fix.values), finding.fix.safe) == ("warning", split, False)


@pytest.mark.parametrize(
    ("field", "text"),
    [
        *(
            ("dc.subject", heading)
            for heading in [
                "Lind, Ada, Jr., 1884-1962",
                "Mill Workers Strike, Quay End, Ohio, 1912",
                "Quay End, Mill County, Ohio",
                "Bodø, Nordland, Norge",
                "Associations, institutions, etc.",
                "Education, Nursing, Graduate",
                "Leukemia, Myeloid, Chronic, Atypical, BCR-ABL Negative",
                "Infant, newborn, diseases",
                "Ciencia, tecnología y sociedad",
                "Trios (Flute, violins (2), harp, organ)",
                "Arts::Dance; other performing arts",
                "360 Social problems; associations",
                "United States. Congress. Senate",
                "HISTORY / Europe / General",
                "Brasil - História - Império",
                "Input/output analysis",
                "Salt &amp; pepper",
                "Subject - object problem",
                "Earth sciences, geography, environment, planning",
                "J24 - Human Capital; Skills; Occupational Choice",
                "Speeches, addresses, etc., Danish",
                "Flute, viola, cello with string orchestra",
                "Sonatas, piano, no. 14, op. 27, no. 2, C minor",
                "Mythology, Norse, in literature",
                "Lind, Ada, Lady (Fictitious character)",
                "Henry, of Millbank, approximately 1084-1155",
                "Lesbian, gay, bisexual, transgender, and queer people",
                "N,N,N',N'-tetramethylethylenediamine",
                "46,XX,del(5p)",
                "Arts - Music - Jazz - History - Sources",
                "Bible. Old Testament. Psalms. Selections. English",
                "System requirements",
                "September 11, 2001",
                "Journal of a voyage",
                "Ships||Ada",
                "Mills||1884-1962",
                "English",
                "1900-1999",
                "Copyright law",
                "https://www.wikidata.org/wiki/Q1",
                "Convention on the Protection of the Herons and Other Wading Birds of the Lower Canals of Europe",
            ]
        ),
        ("dc.subject.mesh", "Receptors, antigen, cell surface"),
        ("dc.coverage", "east=4.5; north=52.1"),
        ("dc.coverage", "1921-05-03"),
        ("dc.type", "Recording, oral"),
        ("dc.identifier", "https://a.example/view;id=1,2"),
        ("dc.relation", "Quay Library|Lind Center, Harbour College"),
        ("dc.relation.ispartofseries", "2003-04"),
        ("dc.title", "60 minutes"),
        ("dc.title", "May 1968"),
        ("dc.title", "Mills + Canals = Towns of the north"),
        ("dc.title", "A reading of the novel (La casa de los molinos) in schools"),
        ("dc.title", "Stand by / Go ahead"),
        ("dc.description", "1920s"),
        ("dc.description", "Written on back: 3 May 1921"),
        ("dc.description", "For copies, write to desk@example.org."),
        ("dc.description", "Source: a gift of the harbour master"),
        (ABSTRACT, f"Abstract Expressionism came late to the coast. {PROSE}"),
        (ABSTRACT, f"Summary of the findings. {PROSE}"),
        (ABSTRACT, f"Methods: {PROSE} Subjects: forty herons."),
        (ABSTRACT, f"Funded by the county, the survey began in spring. {PROSE}"),
        (ABSTRACT, f"{PROSE * 3} Abstract Expressionism came late. {PROSE * 3}"),
        ("dc.subject", "subject:Herons"),
        ("Notes", "4 sheets"),
        ("dc.publisher", "Quay Press, Inc."),
        ("dc.publisher", "Molinos, S.A."),
        ("dc.publisher", "Harbour College: Department of History"),
        ("dc.publisher", "https://ror.org/00example0"),
        ("dc.source", "https://a.example/1"),
        ("dc.coverage.spatial", "45 30 N; 73 34 W"),
        ("dc.title", "St. Louis: A City in Transition, 1900-1950"),
        ("dc.title", "Interview with Ada Lind. Part 1: Childhood, 1984"),
        ("dc.title", "Diary, 1862, pp. 12-14"),
        ("dc.title", "Harbour news, vol. 3, no. 2, 1921, pp. 4-5"),
        ("dc.title", "Note. From: Ada Lind, To: Tom Orr, 1921"),
        ("dc.title", "Correction to: Herons of the canal (DOI: 10.5555/quay.12)"),
        ("dc.title", "Love / by any other name"),
        ("dc.title", "Keywords: a vocabulary of canals"),
        ("dc.title", "All rights reserved: a history of the notice"),
        ("dc.title.alternative", "The voyage; or, The wreck"),
        ("dc.publisher", "Ministry of Health, Kenya"),
        ("dc.publisher", "23 Mill Lane Press"),
        ("dc.publisher", "Journal of Canal Studies, Inc."),
        ("dc.publisher", "University of the Coast; Department of History"),
        ("dc.description", "2 of 4 pages"),
        ("dc.description", "35mm negative"),
        ("dc.description", "Torn; stained; faded"),
        ("dc.description", "Subjects: Ada Lind, Tom Orr, and two unknown men"),
        ("dc.description", "© Ada Lind. Two herons stand on the bank."),
        ("dc.description", "Copyright 1921 by Quay Studio printed on the back."),
        ("dc.description", "Licensed under the Fisheries Act, the boat worked the coast."),
        ("dc.description", "Funded by the county, the bridge was built in 1921."),
        ("dc.description", "Originally published in Harbour Review, vol. 3, no. 2 (1921), pp. 4-9."),
        ("dc.description", "Department of History staff"),
        (ABSTRACT, f"ABSTRACT ART came late to the coast. {PROSE}"),
        (ABSTRACT, f"Abstract - concrete distinctions are old. {PROSE}"),
        (ABSTRACT, f"Summary: {PROSE} Availability: free."),
        (ABSTRACT, f"{PROSE} We used the following Keywords: heron, egret. {PROSE}"),
        (ABSTRACT, "Lind, A. (1983) showed that herons nest early. We test this."),
    ],
)
def test_a_look_alike_is_left_alone(check, field, text):
    assert check({field: text}) == []


@pytest.mark.parametrize(
    ("field", "text", "problem", "severity"),
    [
        ("dc.description", "xii, 234 p. : ill. ; 28 cm.", "holds a length or size", "warning"),
        ("dc.description", "01:12:45", "holds a length or size", "warning"),
        ("dc.description", '8" x 10"', "holds a length or size", "warning"),
        ("dc.description", "3 de mayo de 1921", "holds a date", "note"),
        ("dc.description", "Financiado por el Fondo del Puerto", "holds a funding note", "note"),
        ("dc.description", "Embargoed until 2031-01-01", "holds an embargo", "note"),
        ("dc.description", "CC BY-NC 4.0", "holds a rights statement", "note"),
        ("dc.description", "application/pdf", "holds a file format", "warning"),
        ("dc.publisher", "1921", "holds a year", "warning"),
        ("dc.publisher", "Türkçe", "holds a language", "warning"),
        ("dc.publisher", "Harbour Review 12(3): 45-67, 1999", "holds a citation", "warning"),
        ("dc.publisher", "Journal of Canal Studies", "holds a journal's title", "note"),
        ("dc.publisher", "Quay Press, 12 Mill Street", "includes contact details", "note"),
        ("dc.publisher", "Molinos, Madrid", "includes a place", "note"),
        ("dc.subject", "ada@example.org", "holds contact details", "warning"),
        ("dc.subject", "Master thesis", "holds a type or degree", "note"),
        ("dc.subject", PROSE.replace(",", ""), "holds a sentence", "note"),
        ("dc.subject", "moss - roofs - slate", "several values", "note"),
        ("dc.title", "ISBN 978-0-306-40615-7", "holds an identifier", "warning"),
        ("dc.title", "Title: Mill towns", "starts with a label", "warning"),
        ("dc.title", "Lind, A. (1983). Mill towns. Quay Press.", "series or citation", "warning"),
        ("dc.title", "Мельницы нашей долины / Mills of the valley", "and its translation", "note"),
        ("dc.title", "Mill towns of the valley. doi:10.5555/quay.12", "series or citation", "warning"),
        ("dc.title", "Mill towns. Boston : Quay Press, 1921.", "series or citation", "warning"),
        ("dc.title", "Molinos del valle del norte. Documento de trabajo n.º 12", "series or citation", "note"),
        ("dc.title", "Mill towns (PDF, 2 MB)", "includes its medium", "warning"),
        ("dc.title.alternative", "I. Polka; II. Tango; III. Reel", "a list of parts", "note"),
        ("dc.title.alternative", "Mill towns; Towns of the valley", "several values", "note"),
        ("dc.subject", "Herons, wading birds, canal wetlands", "several values", "note"),
        ("dc.subject", "Garças. Canais. Moinhos de vento.", "several values", "note"),
        ("dc.subject", "Northern Journal of Canal Studies", "a journal's title", "note"),
        ("dc.subject", "Associations||institutions||Canals||etc.", "split heading", "warning"),
        ("dc.publisher", "Boston, Mass.", "only a place", "note"),
        ("dc.publisher", "Quay End, Ohio : Quay Press", "includes a place", "note"),
        ("dc.publisher", "Quay Press, vol. 3", "a volume or pages", "note"),
        ("dc.description", "publishedVersion", "a version or status", "note"),
        ("dc.description", "Departamento de Historia", "a department", "note"),
        ("dc.format.medium", "image/jpeg", "a file format", "warning"),
        ("dc.coverage.spatial", "1921-1930", "a period", "warning"),
        ("dc.coverage.temporal", "Kenya", "a place", "warning"),
        ("dc.relation", "Finding aidhttps://a.example/1", "joined to its address", "note"),
        ("dc.creator", "https://a.example/ada", "holds a web address", "warning"),
        (ABSTRACT, "Includes bibliographical references.", "holds a cataloguer's note", "note"),
        (ABSTRACT, f"RÉSUMÉ Nous avons compté. {PROSE}", "starts with a label", "warning"),
        (ABSTRACT, f"{PROSE * 9} Anahtar Kelimeler: balıkçıl, kanal", "includes a keyword list", "warning"),
        (ABSTRACT, f"{PROSE}\n\nKeywords\nherons, canals", "includes a keyword list", "warning"),
        (ABSTRACT, f"{PROSE * 3} ABSTRACT: {PROSE * 3}", "holds two abstracts", "note"),
        (ABSTRACT, "Herons; Canal banks; Census methods", "holds a keyword list", "warning"),
        ("dc.description", "1 photograph : b&w ; 8 x 10 in.", "holds a length or size", "warning"),
        (ABSTRACT, f"{PROSE * 2} © 2019 Quay Press.", "ends with a copyright notice", "note"),
    ],
)
def test_a_misplaced_value_is_named(check, field, text, problem, severity):
    (finding,) = check({field: text})
    assert (problem in finding.problem, finding.severity, finding.field) == (True, severity, field)


def test_a_doubtful_list_counts_where_its_parts_stand_alone(check):
    doubtful = {"dc.subject": "Moss, Roofs, Slate"}
    assert check(doubtful) == []
    (finding,) = check(doubtful, {"dc.subject": "Moss||Roofs"}, {"dc.subject": "Slate"})
    assert (finding.record, finding.severity, finding.fix) == (1, "note", None)


def test_a_doubtful_list_counts_in_a_column_of_lists_but_a_name_does_not(check):
    rows = [{"dc.subject": f"moss, slate, {topic}"} for topic in TOPICS[:4]]
    findings = check(*rows, {"dc.subject": "Tar, Rope, Nets"}, {"dc.subject": "Lind, Ada"})
    assert [finding.record for finding in findings] == [1, 2, 3, 4, 5]


def test_a_split_does_not_join_two_lines(check):
    (finding,) = check({"dc.subject": "moss, roofs\nslate, tar"})
    assert finding.fix is None


def test_the_profile_has_the_last_word(check):
    row = {"dc.subject": "Moss; Roofs"}
    assert check(row, fields="{dc.subject: {terms: ['Moss; Roofs']}}") == []
    assert check(row, fields="{dc.subject: {separator: none}}") == []
    (finding,) = check(row, fields="{dc.subject: {repeatable: no}}")
    assert finding.fix is None
    assert "takes only one" in finding.advice


@pytest.mark.parametrize(
    "fields",
    [
        "{dc.format.extent: {repeatable: no}}",
        "{dc.format.extent: {pattern: '.* bytes'}}",
        "{dc.description: {obligation: required}}",
        "{dc.description: {private: yes}}",
    ],
)
def test_no_move_is_offered_that_could_break_the_profile(check, fields):
    (finding,) = check({"dc.description": "47 minutes"}, fields=fields)
    assert finding.fix is None


def test_what_is_true_of_a_column_is_said_once_and_is_still_fixed(check, tmp_path):
    rows = [{"dc.subject": f"{topic}; maps", "dc.description": f"{at + 5} min."} for at, topic in enumerate(TOPICS)]
    assert sorted((one.field, one.record, one.severity) for one in check(*rows)) == [
        ("dc.description", None, "warning"),
        ("dc.subject", None, "note"),
    ]
    dublint.fix(tmp_path / "items.csv", tmp_path / "out.csv", unsafe=True)
    first = next(iter(dublint.read(tmp_path / "out.csv")))
    assert (first.texts("dc.subject"), first.texts("dc.format.extent")) == (["herons", "maps"], ["5 min."])
    assert "dc.description" not in first.fields


def test_creators_that_are_all_contributors_too_are_one_finding(check):
    names = [f"{topic.title()}, Ada" for topic in TOPICS]
    (finding,) = check(*({"dc.creator": name, "dc.contributor": name} for name in names))
    assert (finding.field, finding.record, finding.severity) == ("dc.contributor", None, "warning")


def test_an_author_may_advise_on_another_record(check):
    assert check({"dc.creator": "Lind, Ada"}, {"dc.creator": "Orr, Tom", "dc.contributor.advisor": "Lind, Ada"}) == []


def test_a_long_abstract_that_is_also_the_description(check):
    (finding,) = check({ABSTRACT: PROSE * 9, "dc.description": PROSE * 9})
    assert finding.rule == "copied-value"


def test_a_name_after_a_slash_counts_if_the_file_knows_the_person(check):
    assert check({"dc.title": "Mill towns / Ada Lind"}) == []
    (finding,) = check({"dc.title": "Mill towns / Ada Lind", "dc.creator": "Lind, Ada, 1884-1962"})
    assert finding.rule == "extra-in-title"


@pytest.mark.parametrize(
    ("title", "dates", "is_flagged"),
    [
        ("Letter, May 3, 1921", "1921-05-30", True),
        ("Letter, May 3, 1921", "1921-05-03||1921-05-30", False),
        ("Diary, 1-3 May 1921", "1921-05-01", False),
        ("The flood of 3 May 1921", "1998-11-20", False),
        ("Report on the flood of 3 May 1921", "1921-05-20", False),
        ("Letters, 3 May 1921 to 9 June 1922", "1922-05-03", False),
    ],
)
def test_a_date_against_the_titles(check, title, dates, is_flagged):
    assert bool(check({"dc.title": title, "dc.date": dates})) == is_flagged


@pytest.mark.parametrize("piece", ["a, ", "(", "“a ", "1 ", "a@", "Key: ", ". A: b, ", " / a", "1. a ", "\n ", "a"])
def test_a_huge_value_is_checked(check, piece):
    fields = ["dc.title", "dc.subject", "dc.publisher", "dc.type", "dc.identifier", "dc.relation", ABSTRACT]
    findings = check(dict.fromkeys(fields, f"x {piece * (100_000 // len(piece))} y") | {"dc.date": "1921-05-03"})
    assert not any(finding.fix for finding in findings)


def test_one_of_several_authors_may_be_a_contributor_too(check):
    assert check({"dc.creator": "Lind, Ada||Orr, Tom", "dc.contributor": "Lind, Ada"}) == []


def test_a_volume_counts_after_several_different_titles_but_not_in_a_periodical(check):
    works = [{"dc.title": f"A history of the {topic}. Vol. 2 ({at + 1})"} for at, topic in enumerate(TOPICS[:3])]
    assert [finding.severity for finding in check(*works)] == ["note"] * 3
    assert check(works[0]) == []
    assert check(*({"dc.title": f"A history of the {topic}. Vol. 2"} for topic in TOPICS[:3])) == []
    assert check(*({"dc.title": f"The news of the lower harbour. Vol. 2 ({at + 1})"} for at in range(5))) == []


def test_a_column_of_lists_makes_a_capitalised_one_a_warning(check):
    findings = check(*({"dc.subject": f"Moss, slate, {topic}"} for topic in TOPICS[:5]))
    assert [(finding.severity, len(finding.fix.values)) for finding in findings] == [("warning", 3)] * 5


def test_people_with_other_life_dates_are_two(check):
    assert check({"dc.creator": "Orr, Tom, 1820-1890||Orr, Tom, 1851-1930"}) == []


def test_a_rights_notice_in_a_description_is_not_moved(check):
    (finding,) = check({"dc.description": "© 1921 Quay Studio"})
    assert finding.fix is None


def test_a_value_with_an_authority_key_is_not_split(tmp_path):
    rows = [{"id": "+", "collection": "99999/1", "dc.subject": text} for text in ("Moss; Slate", "Tar; Rope::k1::600")]
    dublint.fix(write(tmp_path, rows), tmp_path / "out.csv", unsafe=True)
    assert [one.texts("dc.subject") for one in dublint.read(tmp_path / "out.csv")] == [["Moss", "Slate"], ["Tar; Rope"]]


def test_lists_throughout_a_dspace_batch_are_one_warning(check):
    (finding,) = check(*({"id": "+", "collection": "99999/1", "dc.subject": f"{topic}; maps"} for topic in TOPICS))
    assert (finding.record, finding.severity) == (None, "warning")


def test_many_lists_in_a_few_records_are_no_fault_of_the_column(check):
    several = {"dc.subject": "||".join(f"{topic}; maps" for topic in TOPICS)}
    findings = check(several, *({"dc.subject": f"{topic}||tar"} for topic in TOPICS[1:]))
    assert {finding.record for finding in findings} == {1}
