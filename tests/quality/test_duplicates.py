import json

import pytest

THESIS = {
    "dc.title": "Water power in the northern mill towns",
    "dc.contributor.author": "Lind, Ada K.",
    "dc.date.issued": "2019-04-05",
    "dc.type": "Thesis",
}
PHOTOGRAPH = {"dc.title": "The mill from the weir", "dc.creator": "Orr, Tom", "dc.date": "1931", "dc.type": "Image"}
MINUTES = {"dc.title": "Minutes of the Canal Trust", "dc.creator": "Canal Trust", "dc.date": "1931"}
ARTICLE = THESIS | {"dc.type": "Article"}
REPORT = THESIS | {"dc.type": "Report", "dc.contributor.author": "Canal Trust"}
_SUMMARY = "We measured the flow at forty weirs, and read the ledgers of every mill that once drew on them for power."
ABSTRACT = {"dc.description.abstract": _SUMMARY}
ADVISOR = {"dc.contributor.advisor": "Vale, Ina"}
NUMBERED = PHOTOGRAPH | {
    "dc.title": "Quay Mill",
    "dc.identifier": "PH-0412",
    "dc.description": "The miller, Tom Orr, beside the wheel.",
}
RIGHTS = {"dc.rights": "https://creativecommons.org/licenses/by/4.0/"}
UUID = "0b1e6f0a-5c1d-4f55-9d0e-3a7c2f9b8e11"


def handle(number):
    return {"dc.identifier.uri": f"http://hdl.handle.net/1234/{number}"}


def test_each_later_record_with_an_id_names_the_first(sheet, found):
    path = sheet([{"id": id, "dc.title": title} for id, title in zip("7877", "ABCD", strict=True)])
    assert [(one.line, one.value, one.advice) for one in found("repeated-identifier", path)] == [
        (4, "7", "row 2 has it too"),
        (5, "7", "row 2 has it too"),
    ]


@pytest.mark.parametrize(("id", "expected"), [(UUID, ["row 2 of a.csv has it too"]), ("17", []), ("+", [])])
def test_only_worldwide_ids_are_compared_across_files(sheet, found, id, expected):
    paths = [sheet([{"id": id, "dc.title": name}], name) for name in ("a.csv", "b.csv")]
    assert [one.advice for one in found("repeated-identifier", *paths)] == expected


@pytest.mark.parametrize(
    ("first", "second", "columns"),
    [
        ("http://hdl.handle.net/1234/5", " https://hdl.handle.net/1234/5/", ["B"]),
        ("http://hdl.handle.net/1234/5", "hdl:1234/5", ["B"]),
        ("http://hdl.handle.net/1234/5", "http://hdl.handle.net/1234/55", []),
        ("http://example.org/a||http://example.org/a", "http://example.org/b", []),
        ("n/a", "n/a", []),
    ],
)
def test_uris(sheet, found, first, second, columns):
    path = sheet([{"dc.title": "A", "dc.identifier.uri": first}, {"dc.title": "B", "dc.identifier.uri": second}])
    assert [one.column for one in found("repeated-identifier", path)] == columns


def test_a_pasted_row_is_one_finding_even_when_that_is_ignored(sheet, check):
    path = sheet([{"id": UUID, **THESIS, **RIGHTS, **handle(1)}] * 2)
    assert [one.rule for one in check(path)] == ["repeated-identifier"]
    assert list(check(path, ignore=("repeated-identifier",))) == []
    assert [one.rule for one in check(path, settings="rules: {repeated-identifier: off}")] == ["likely-duplicate"]


def test_pages_are_neither_duplicates_nor_repeats_of_their_object(tmp_path, check):
    fields = {name: [{"value": text}] for name, text in (THESIS | RIGHTS | handle(1)).items()}
    records = [{"id": id, "parent": parent, "fields": fields} for id, parent in (("o", None), ("1", "o"), ("2", "o"))]
    (tmp_path / "items.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    assert list(check(tmp_path / "items.jsonl")) == []


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"dc.title": "WATER POWER IN THE NORTHERN MILL-TOWNS."},
        {"dc.title": "Water power in the nothern mill towns"},
        {"dc.title": "Water power in the northern mill towns: a history"},
        {"dc.title": "The water power in the northern mill towns"},
        {"dc.contributor.author": "Ada K. Lind"},
        {"dc.contributor.author": "Lind, A."},
        {"dc.contributor.author": "Orr, Tom||Lind, Ada"},
        {"dc.title": "Water power in northern mill towns"},
        {"dc.title": "Water power in the northern mill towns - a study of grades 5-10"},
        {"dc.date.issued": "2020"},
        {"dc.description": "Course HIS590", "dc.source.pagenumber": "88", "Exported": "2019-06-01 10:15"},
        {"dc.date.issued": "2019"},
        {"dc.date.issued": "4/5/2019"},
        {"dc.subject": "Mills", "dc.identifier": "deposit-2", "filename": "final.pdf"},
    ],
)
@pytest.mark.parametrize("apart", [False, True])
def test_a_thesis_deposited_twice(sheet, found, change, apart):
    first = THESIS | handle(1) | {"dc.identifier": "deposit-1", "filename": "thesis.pdf"}
    first |= {"dc.description": "Course HIS500", "dc.source.pagenumber": "86", "Exported": "2019-05-02 09:00"}
    second = THESIS | handle(2) | change
    paths = [sheet([first], "a.csv"), sheet([second], "b.csv")] if apart else [sheet([first, second], "b.csv")]
    (finding,) = found("likely-duplicate", *paths)
    assert (finding.source, finding.column) == ("b.csv", "A")
    assert finding.advice.startswith("row 2 of a.csv has" if apart else "row 2 has")


@pytest.mark.parametrize(
    ("base", "one", "other"),
    [
        (THESIS, {}, {"dc.contributor.author": "Lind, Ada M."}),
        (THESIS | {"dc.title": "Untitled"}, {}, {"dc.date.issued": "2021"}),
        (ARTICLE | ABSTRACT, {}, {"dc.type": "Working paper"}),
        (ARTICLE | ABSTRACT, {}, {"dc.title": f"{THESIS['dc.title']}. Vol. 2, pp. 1-90"}),
        (ARTICLE | ABSTRACT, {}, {"dc.title": f"{THESIS['dc.title']}: erratum. Weirs, vol. 4"}),
        (THESIS, {}, {"dc.type": "Presentation"}),
        (THESIS, {"dc.title": "Water power", "dc.date.issued": "2016"}, {}),
        (THESIS | {"dc.contributor.author": "Quay University"}, {}, {"dc.date.issued": "2020"}),
        (PHOTOGRAPH | {"Supervisor": "Vale, Ina"}, {"dc.identifier": "PH-1"}, {"dc.identifier": "PH-2"}),
        (THESIS | ADVISOR, ABSTRACT, {"dc.contributor.author": "Orr, Tom", "dc.description.abstract": "On wages."}),
        (THESIS, {}, {"dc.type": "Article"}),
        (THESIS, {"dc.description": "Part one"}, {"dc.description": "Part two"}),
        (THESIS, {"dc.description": "1st edition"}, {"dc.description": "2nd edition"}),
        (THESIS | ABSTRACT, {}, {"dc.title": "Water power in the northern mill towns: appendices"}),
        (THESIS | ABSTRACT, {"dc.title": "Mills of the north, 1850"}, {"dc.title": "Mills of the north, 1900"}),
        (ARTICLE, {}, {"dc.date.issued": "2020"}),
        (ARTICLE, ABSTRACT, {"dc.description.abstract": "This month we turn to the locks and those who kept them."}),
        (ARTICLE, {"dc.identifier.citation": "Weirs 4(1)"}, {"dc.identifier.citation": "Weirs 4(2)"}),
        (ARTICLE | {"dc.title": "A note from the editor"}, handle(1), handle(2)),
        (ARTICLE | ABSTRACT | {"dc.type": "Book chapter"}, {}, {"dc.title": "Locks and their keepers"}),
        (REPORT | ABSTRACT, {"dc.date.issued": "2019"}, {"dc.date.issued": "2020"}),
        (PHOTOGRAPH, {"Side": "Front"}, {"Side": "Back"}),
        (PHOTOGRAPH | ABSTRACT, handle(1), handle(2)),
        (PHOTOGRAPH | {"dc.type": "Physical object"}, handle(1), handle(2)),
        ({"dc.title": "Untitled", "dc.creator": "Orr, Tom", "dc.date": "1931"}, handle(1), handle(2)),
        (THESIS, {"dc.title": "Water power in mill towns, part 1"}, {"dc.title": "Water power in mill towns, part 2"}),
        (THESIS, {"dc.title": "Water power in mill towns II"}, {"dc.title": "Water power in mill towns III"}),
        (THESIS, {"dc.title": "Water power in mill towns: Maine"}, {"dc.title": "Water power in mill towns: Ohio"}),
        (ARTICLE, {"dc.identifier.doi": "10.1234/a"}, {"dc.identifier.doi": "10.1234/b"}),
        (THESIS, {"Volume": "1"}, {"Volume": "2"}),
        (REPORT, {"dc.relation.ispartofseries": "Papers;7"}, {"dc.relation.ispartofseries": "Papers;8"}),
        (PHOTOGRAPH, {"filename": "a.tif"}, {"filename": "b.tif"}),
        (PHOTOGRAPH, {"dc.identifier": "PH-1"}, {"dc.identifier": "PH-2"}),
        (PHOTOGRAPH, {"dc.description": "In snow"}, {"dc.description": "In flood"}),
        (PHOTOGRAPH | {"dc.identifier": "MSS 12"}, handle(1), handle(2)),
        (MINUTES, handle(1), handle(2)),
        (MINUTES, {"dc.date": "1931-02-03"}, {"dc.date": "1931-03-02"}),
        ({"dc.title": "Untitled"}, {}, {}),
    ],
)
def test_what_tells_records_apart(sheet, found, base, one, other):
    assert found("likely-duplicate", sheet([base | one, base | other])) == []


@pytest.mark.parametrize(
    ("base", "change", "severity", "shared"),
    [
        (THESIS | ABSTRACT, {"dc.contributor.author": "Orr, Tom"}, "warning", "under another creator"),
        (THESIS | ABSTRACT, {"dc.title": "Vannkraft i nord"}, "warning", "abstract, under another title"),
        (ARTICLE | ABSTRACT, {"dc.title": "What drove the mills"}, "note", "abstract, under another title"),
        (
            ARTICLE | {"dc.identifier.doi": "10.1234/a"},
            {"dc.title": "Mills and what drove them"},
            "warning",
            "identifier",
        ),
        (ARTICLE | ABSTRACT, {"dc.date.issued": "2020"}, "warning", "creator and abstract"),
        (THESIS | ABSTRACT, {"dc.description.abstract": _SUMMARY.replace("forty", "40")}, "warning", "and abstract"),
        (THESIS | {"dc.title": "Weirs", "dc.type": "Masteroppgave"}, {"dc.identifier": "b2"}, "warning", "and year"),
        (THESIS, {"dc.date.issued": "2022"}, "note", "but another year"),
        (THESIS | ADVISOR, {"dc.contributor.author": "Orr, Ada"}, "note", "under another creator"),
        (THESIS | ABSTRACT, {"dc.type": "Report"}, "note", "but another type"),
        (REPORT | ABSTRACT, {"dc.type": "Working paper"}, "warning", "and abstract"),
        (
            ARTICLE | ABSTRACT | {"Upload 2": "https://example.org/7.pdf"},
            {"dc.type": "Book"},
            "warning",
            "and abstract",
        ),
        (ARTICLE, {"dc.title": f"{THESIS['dc.title']}. Weirs, vol. 4, 2019"}, "warning", "nearly the same title"),
        (
            THESIS | {"dc.title": "Water power and wages in the mill towns of the north"},
            {"dc.contributor.author": "Orr, Tom"},
            "note",
            "under another creator",
        ),
    ],
)
def test_the_evidence_is_weighed(sheet, check, base, change, severity, shared):
    path = sheet([base | handle(1) | {"dc.identifier": "a1"}, base | handle(2) | change])
    (finding,) = check(path, select=("likely-duplicate", "repeated-identifier"))
    assert (finding.rule, finding.severity, finding.line) == ("likely-duplicate", severity, 3)
    assert shared in finding.advice


@pytest.mark.parametrize("title", ["Vannkraft", "Vannkraft i nord", "Vannkraft og lønn ved møllene i nord 1850-1900"])
@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"dc.description": "Master i historie 5-10, emne 4"}, {"dc.description": "Master i historie 1-7, emne 3"}),
        ({"dc.description": "86 s., 3 vedlegg"}, {"dc.description": "88 s., 4 vedlegg"}),
        ({"dc.source": "86"}, {"dc.source": "88"}),
        ({"dc.source.pagenumber": "86 s."}, {"dc.source.pagenumber": "88"}),
        ({"dc.relation.ispartofseries": "Oppgaver;7"}, {"dc.relation.ispartofseries": "Rapport;8"}),
        ({"dc.identifier.doi": "10.1234/a"}, {"dc.identifier.doi": "10.1234/b"}),
        ({"dc.identifier.citation": "Lind (2019), 86 s."}, {"dc.identifier.citation": "Lind (2019), 88 s."}),
        ({"dc.date.embargoenddate": "2024-06-01"}, {"dc.date.embargoenddate": "2029-06-01"}),
        ({"dc.language": "nob"} | ABSTRACT, {"dc.language": "eng", "dc.description.abstract": "Om møllene."}),
        (ABSTRACT, {"dc.description": "Full text not available"}),
        ({"dc.type": "Master thesis"}, {"dc.type": "Student paper, others"}),
        ({"dc.type": "Bachelor thesis"}, {"dc.type": "Others"}),
        ({}, {"dc.type": ""}),
        ({"dc.type": "", "dc.description": "Masteroppgave i historie"}, {"dc.type": ""}),
        ({"dc.contributor.author": "Lind, Ada||Orr, Tom"}, {"dc.contributor.author": "Tom Orr||Ada Lind"}),
        ({"dc.contributor.author": "Lind, Ada Berg"}, {"dc.contributor.author": "Berg Lind, Ada"}),
    ],
)
def test_no_other_column_hides_a_second_deposit_of_a_thesis(sheet, found, title, one, other):
    base = THESIS | {"dc.title": title}
    records = [base | handle(at) | {"dc.identifier": f"exam:{at}"} | own for at, own in enumerate((one, other), 1)]
    assert [(each.line, each.severity) for each in found("likely-duplicate", sheet(records))] == [(3, "warning")]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Vannkraft", "Vannkraft\nEn studie av møllene"),
        ("Vannkraftens historie", "Vannkraftens hitsorie"),
        ("En studie av vannkraft og lønn ved møllene i nord", "En kort studie av vannkraft og lønn ved møllene i nord"),
    ],
)
def test_a_thesis_whose_title_was_typed_again(sheet, found, one, other):
    assert len(found("likely-duplicate", sheet([THESIS | {"dc.title": title} for title in (one, other)]))) == 1


def test_a_second_deposit_is_found_among_many_theses_with_one_title(sheet, found):
    names = [f"{name}, Ada" for name in ("Abel", "Brook", "Cole", "Dunn", "Eads", "Frost", "Brook")]
    base = THESIS | ADVISOR | {"dc.title": "Masteroppgave"}
    records = [base | handle(at) | {"dc.contributor.author": name, "Pages": at} for at, name in enumerate(names)]
    assert [(one.line, one.related.line) for one in found("likely-duplicate", sheet(records))] == [(8, 3)]


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [
        ({}, {"dc.title": "Quay Mill, 1931", "dc.description": "Miller Orr oils the wheel.", "dc.date": "1930"}, 1),
        ({}, {"dc.title": "Harvest supper", "dc.description": "Tables in the barn."}, 0),
        ({"dc.title": "Quay Mill, front"}, {"dc.title": "Quay Mill, back"}, 0),
        ({"dc.title": "Quay Mill, 1931"}, {"dc.title": "Quay Mill, 1952"}, 0),
        ({"filename": "ph412a.tif"}, {"filename": "ph412b.tif", "dc.title": "Quay Mill wheel"}, 0),
        ({"filename": "17.jpg"}, {"filename": "93.jpg", "dc.title": "Quay Mill wheel"}, 1),
        ({"dc.title": "Quay Mill wheel"}, {"dc.title": "Quay Mill wheel", "dc.description": "Seen from the lane."}, 0),
    ],
)
def test_an_item_described_again_under_its_local_identifier(sheet, found, one, other, count):
    others = [PHOTOGRAPH | {"dc.identifier": f"PH-{number}"} for number in range(500, 520)]
    findings = found("likely-duplicate", sheet([NUMBERED | one, NUMBERED | other, *others]))
    assert [(each.line, each.severity) for each in findings] == [(3, "note")] * count


def test_a_duplicate_without_a_title_is_reported_as_a_whole(sheet, found):
    others = [PHOTOGRAPH | {"dc.identifier": f"PH-{number}"} for number in range(500, 520)]
    findings = found("likely-duplicate", sheet([NUMBERED | {"dc.title": ""}] * 2 + others))
    assert [(one.line, one.field) for one in findings] == [(3, None)]


def test_the_number_of_a_folder_shows_no_duplicate(sheet, found):
    titles = [f"Quay Mill {word}" for word in ("yard", "lane", "race", "loft", "gate", "pond")]
    records = [NUMBERED | {"dc.title": title, "dc.identifier": f"F-{at // 2}"} for at, title in enumerate(titles)]
    assert found("likely-duplicate", sheet(records)) == []


def test_a_stock_text_is_no_evidence(sheet, found):
    titles = ("Weirs", "Locks", "Barges", "Towpaths", "Sluices", "Wharves", "Bridges", "Tunnels")
    assert found("likely-duplicate", sheet([THESIS | ABSTRACT | {"dc.title": title} for title in titles])) == []


@pytest.mark.parametrize(
    ("others", "lines"), [(["Orr, Tom"], [3]), (["Orr, Tom", "Vale, Ina"], []), (["Lind, A."], [])]
)
def test_an_abstract_from_the_wrong_record(sheet, found, others, lines):
    first = THESIS | {
        "dc.description.abstract": f"{_SUMMARY} Most of them had stopped before the railway came to the valley."
    }
    records = [first | {"dc.title": f"Moss by {name}", "dc.contributor.author": name} for name in others]
    findings = found("repeated-abstract", sheet([first, *records]))
    assert [(one.line, one.field) for one in findings] == [(line, "dc.description.abstract") for line in lines]


def test_each_of_many_deposits_names_the_first(sheet, found):
    path = sheet([THESIS | ABSTRACT | handle(number) for number in range(10, 40)])
    assert [one.related.line for one in found("likely-duplicate", path)] == [2] * 29


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({}, {}, [("likely-duplicate", "warning")]),
        ({}, {"dc.title": "The lock", "dc.identifier": "hdl:1234/5"}, [("repeated-identifier", "warning")]),
        (
            {"dc.identifier": "doi:10.1234/a"},
            {"dc.title": "Lock", "dc.identifier": "10.1234/A"},
            [("repeated-identifier", "note")],
        ),
        ({"dc.identifier": "hdl:1234/5||hdl:1234/6"}, {"dc.identifier": "hdl:1234/5||hdl:1234/7"}, []),
    ],
)
def test_a_handle_or_doi_among_plain_identifiers_is_never_an_error(sheet, check, first, second, expected):
    base = PHOTOGRAPH | {"dc.identifier": "http://hdl.handle.net/1234/5"}
    run = check(sheet([base | first, base | second]), select=("likely-duplicate", "repeated-identifier"))
    assert [(one.rule, one.severity) for one in run] == expected


def test_a_copied_row_is_found_among_many_photographs_with_one_title(sheet, found):
    records = [PHOTOGRAPH | {"filename": f"mill{number}.tif"} for number in (*range(700), 12)]
    assert [(one.line, one.advice) for one in found("likely-duplicate", sheet(records))] == [
        (702, "row 14 has the same values")
    ]


def test_one_item_with_two_titles(sheet, found):
    one = sheet([{"Title": "The mill", "Identifier": "PH-0412"}, {"Title": "Weir", "Identifier": "PH-9"}], "a.csv")
    other = sheet([{"Title": " Weir", "Filename": "ph-9.jpg"}, {"Title": "A mill", "Filename": "ph-0412.jpg"}], "b.csv")
    assert found("same-item-title", one, other) == []
    (finding,) = found("same-item-title", one, other, settings="rules: {same-item-title: error}")
    assert (finding.severity, finding.line) == ("error", 3)
    assert finding.advice == "ph-0412.jpg is “The mill” in row 2 of a.csv"


def test_a_number_that_a_whole_collection_shares_names_no_item(sheet, found):
    one = sheet([{"Title": title, "Identifier": "MSS 12"} for title in ("Mill", "Weir")], "a.csv")
    other = sheet([{"Title": "Lock", "Identifier": "MSS 12"}], "b.csv")
    assert found("same-item-title", one, other, settings="rules: {same-item-title: on}") == []


def test_a_context_can_switch_a_rule_off_for_its_records(sheet, found):
    settings = "contexts: {theses: {when: {dc.type: Thesis}, rules: {likely-duplicate: off}}}"
    article = THESIS | {"dc.type": "Article", "dc.title": "Canal locks of the south"}
    path = sheet([THESIS, THESIS, article, article])
    assert [one.line for one in found("likely-duplicate", path, settings=settings)] == [5]
