import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.catalog import AddOptions, Catalog, Submission
from dublint.catalog.search.indexing import words_of
from dublint.conversion import ConvertOptions
from dublint.formats import open_source
from dublint.model import DublintError
from tests.catalog.samples import STATEMENT, found, record, row, spelled_out, theses, under


@pytest.fixture
def stocked(catalog, sheet):
    catalog.add(sheet(theses()))
    return catalog


@pytest.mark.parametrize(
    ("title", "typed"),
    [
        ("Peña Blanca", "PENA"),
        ("Pena Blanca", "pen\u0303a"),
        ("Tromsø og Łódź", "tromso lodz"),
        ("Işık ve İstanbul", "isik istanbul"),
        ("Große Straße", "strasse"),
        ("Ελληνικός λόγος", "ΕΛΛΗΝΙΚΟΣ"),
        ("北京大学图书馆", "大学"),
        ("كِتَاب", "كتاب"),
        ("O’Brien’s ﬁeld", "o'brien field"),
        ("Hawaiʻi—a history", "hawaii"),
        ("Hydrology of weirs", "hydro*"),
    ],
)
def test_words_are_found_and_marked_however_they_are_typed(catalog, sheet, title, typed):
    catalog.add(sheet([row(title), row("Something else")]))
    (hit,) = catalog.search(typed).hits
    assert "".join(text for text, _ in hit.snippet) == title
    assert any(matched for _, matched in hit.snippet)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Catalog(tmp_path_factory.mktemp("small")) as catalog:
        catalog.deposit([Submission(record("Near and far, or not"))])
        yield catalog


@given(
    st.text() | st.lists(st.sampled_from([*'"*():^-+{}\\\0\ud800', "AND", "NOT", "NEAR", "title:", " "])).map("".join)
)
def test_any_text_is_a_query(small, text):
    assert small.search(text, {"author": [text]}).total == 0
    words = set(words_of(text))
    if not words:
        assert small.search(text).total == int(not text.replace("*", "").strip())
    elif words.isdisjoint({"near", "nea", "and", "far", "or", "not"}):
        assert small.search(text).total == 0
    else:
        small.search(text)
    small.browse("title", text)
    small.suggest("dc.subject", text)


def test_operators_are_plain_words(small):
    assert [small.search(text).total for text in ("NEAR NOT", "near -far", "near OR x", '"far near"', "?!", "*")] == [
        1,
        1,
        0,
        0,
        0,
        1,
    ]
    assert "first 32 words" in small.search(" ".join(map(str, range(5000)))).remark


def test_titles_outrank_subjects_which_outrank_text(catalog, sheet):
    rows = [
        row("Weirs"),
        row("B", dc_subject="Weirs"),
        row("C", dc_description="Weirs"),
        *(row(f"x{n}") for n in range(5)),
    ]
    catalog.add(sheet(rows))
    assert found(catalog, "weirs") == ["Weirs", "B", "C"]


def test_very_many_matches_are_ranked_roughly_and_say_so(stocked, monkeypatch):
    monkeypatch.setattr("dublint.catalog.search.ranking.MAX_FULLY_RANKED", 2)
    results = stocked.search("canal")
    assert ([hit.entry.number for hit in results.hits], results.total) == ([2, 5, 4], 3)
    assert "So many" in results.remark


def test_a_hit_on_a_page_leads_to_its_object(catalog):
    pages = [record("p. 1"), record("p. 2", dc_description="We crossed the " + "wide " * 80 + "Río Grande at dawn")]
    catalog.deposit([Submission(record("Diary", dc_title_alternative="Diario"), pages)])
    (hit,) = catalog.search('"rio grande"').hits
    assert (hit.entry.title, hit.page, [text for text, matched in hit.snippet if matched]) == (
        "Diary",
        2,
        ["Río Grande"],
    )
    assert found(catalog, "diario") == ["Diary"]


def test_facets_count_what_was_found_and_follow_changes(stocked):
    def counts(name, **options):
        return [one[:2] for one in stocked.search(**options).facets[name]]

    assert counts("subject") == [("Canals", 4), ("Housing", 1), ("Mills", 1), ("Weirs", 1)]
    assert counts("date", filters={"type": ["thesis", "Article"], "subject": ["Canals"]}) == [("1998", 1), ("2011", 1)]
    with Catalog(stocked.folder) as other:
        other.withdraw(2)
    assert counts("type", text="canals") == [("Report", 2), ("Article", 1)]
    with pytest.raises(DublintError, match="author"):
        stocked.search(filters={"auther": ["x"]})


@pytest.mark.parametrize(
    ("sort", "numbers"),
    [("newest", [2, 1, 5, 4, 3]), ("oldest", [3, 4, 5, 1, 2]), ("title", [4, 5, 2, 1, 3]), ("added", [5, 4, 3, 2, 1])],
)
def test_pages_of_results_follow_on(stocked, sort, numbers):
    assert [
        hit.entry.number for at in (0, 2, 4, 6) for hit in stocked.search(sort=sort, offset=at, limit=2).hits
    ] == numbers


def test_browse_lists_go_by_meaning(catalog, sheet):
    catalog.configure(profile="galileo")
    catalog.add(
        sheet([row("Tides", dc_description_advisor="Ávila, Rosa", dc_contributor_department="Physics")], "a.csv")
    )
    catalog.add(
        sheet([row("A bridge", dc_contributor_advisor="Baker, Al", dc_description_program="Art")]), under("snhu")
    )
    listed = {name: [one.value for one in catalog.browse(name).items] for name in ("title", "advisor", "program")}
    assert listed == {
        "title": ["A bridge", "Tides"],
        "advisor": ["Ávila, Rosa", "Baker, Al"],
        "program": ["Art", "Physics"],
    }
    assert catalog.browse("advisor", limit=1).more
    assert [one.value for one in catalog.browse("advisor", "b").items] == ["Baker, Al"]


def test_what_a_search_finds_can_be_exported(catalog, sheet, tmp_path):
    catalog.add(sheet([*theses(), row("Canal walks", date="2001-02-30")]))
    assert catalog.matching(filters={"problem": ["impossible-date error"]}) == [6]
    catalog.export(tmp_path / "out.jsonl", ConvertOptions(), numbers=catalog.matching("canal", {"type": ["Thesis"]}))
    assert [one.first("dc.date.issued") for one in open_source(tmp_path / "out.jsonl", catalog.profile)] == ["2011-05"]


def test_suggestions_put_the_commonest_first(stocked):
    assert stocked.suggest("dc.subject", "")[:2] == ["Canals", "Housing"]
    assert stocked.suggest("dc.creator", "nun") == ["Núñez, Inés"]


@pytest.mark.parametrize("target", ["dc", "snhu", "cswr", "galileo"])
def test_provenance_is_never_public(catalog, sheet, tmp_path, target):
    catalog.configure(profile=target)
    rows = [row("Tides", dc_description_provenance="Checked by Zebedee"), row("Rivers", dc_description=STATEMENT)]
    catalog.add(sheet(rows), AddOptions(profile=under("galileo").profile))
    assert catalog.search("zebedee").total == 0
    assert "Zebedee" not in spelled_out([catalog.search(), catalog.search("tides"), catalog.search("rivers")])
    assert all(
        "Zebedee" in spelled_out(entry) and "Zebedee" not in spelled_out(entry.public()) for entry in catalog.entries()
    )
