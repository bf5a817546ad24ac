import json
from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dublint.catalog import AddOptions, Catalog, Selection
from dublint.catalog.entries import AddCounts
from dublint.catalog.ingest import adding
from dublint.formats import ReadOptions
from dublint.model import DublintError
from tests.catalog.samples import PDF, found, record, row, theses, titles, under

IDENTITIES = {
    "no ids": lambda at: {},
    "new rows": lambda at: {"id": "+", "collection": "123/4"},
    "ids": lambda at: {"id": str(at + 1), "collection": "123/4"},
}


@pytest.fixture(params=IDENTITIES)
def rows(request):
    return [IDENTITIES[request.param](at) | one for at, one in enumerate(theses())]


def test_rows_and_columns_in_another_order_change_nothing(catalog, sheet, rows):
    assert catalog.add(sheet(rows)).tally == AddCounts(added=5)
    before = catalog.entries()
    assert catalog.add(sheet([dict(reversed(one.items())) for one in reversed(rows)])).tally == AddCounts(unchanged=5)
    assert catalog.entries() == before


@pytest.mark.parametrize(
    "edit",
    [
        {"dc.title": "Mill twons of the north"},
        {"dc.title": "Where the looms stood"},
        {"dc.contributor.author": "Ada K. Lind"},
        {"dc.date.issued": "2010"},
        {"dc.subject": "Textiles", "dc.description": "A study of rents."},
    ],
)
def test_an_edited_row_becomes_a_new_version(catalog, sheet, rows, edit):
    catalog.add(sheet(rows))
    newcomer = (
        rows[0] | row("Salt marsh birds", "Vale, Ina", "2015") | ({"id": "9"} if rows[0].get("id") == "1" else {})
    )
    assert catalog.add(sheet([newcomer, *rows[1:], rows[0] | edit])).tally == AddCounts(added=1, updated=1, unchanged=4)
    first, second = catalog.history(1)
    assert first.original.first("dc.title") == "Mill towns of the north"
    assert {name: second.original.first(name) for name in edit} == edit


def test_a_change_to_every_row_duplicates_none(catalog, sheet, rows):
    catalog.add(sheet(rows))
    assert catalog.add(sheet([one | {"dc.rights": "Open"} for one in rows[::-1]])).tally == AddCounts(updated=5)
    assert [entry.original.first("dc.date.issued") for entry in catalog.entries()][-2:] == ["2001", "2002"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (row("Annual report", "Canal Trust", "2001"), row("Annual report", "Canal Trust", "2002")),
        (row("Poems", "Lind, Ada", "2001"), row("Poems", "Okoro, Ben", "2001")),
        (row("Gazette, no. 3", "Canal Trust", "2001"), row("Gazette, no. 4", "Canal Trust", "2001")),
        (row("Survey, part II"), row("Survey, part III")),
        (row("The mill", dc_identifier="ph-1"), row("The mill", dc_identifier="ph-2")),
        (row("Tides", dc_rights="x" * 60), row("Rivers", dc_rights="x" * 60)),
        (
            row("Letter to Ann", "Lind, Ada", "1901", dc_identifier="MSS 4"),
            row("Diary", "Orr, Tom", "1920", dc_identifier="MSS 4"),
        ),
    ],
)
def test_the_next_batch_under_the_same_file_name_replaces_nothing(catalog, sheet, old, new):
    catalog.add(sheet([old]))
    added = catalog.add(sheet([new]))
    assert (added.tally, added.missing) == (AddCounts(added=1), 1)


def test_two_deposits_of_one_work_stay_two_records(catalog, sheet):
    work = row("Tides of the outer banks", "Lind, Ada", "2020", dc_description_abstract="How the sea comes in. " * 4)
    catalog.add(sheet([*theses(), work | {"dc.identifier": "ex-17||http://hdl.handle.net/123/45"}]))
    added = catalog.add(sheet([*theses(), work | {"dc.identifier": "ex-18||http://hdl.handle.net/123/46"}]))
    assert added.tally == AddCounts(added=1, unchanged=5)


def test_a_large_file_comes_out_the_same_from_several_processes(tmp_path, sheet):
    rows = [
        row(f"Survey {n}", date="2001" if n % 7 else "2001-02-30", dc_description="x" * 100_000) for n in range(210)
    ]
    path, outcomes = sheet([*rows, rows[0] | {"dc.contributor.author": "Lind, Ada"}]), []
    for processes in (1, 2):
        with Catalog(tmp_path / str(processes)) as catalog:
            catalog.add(path, AddOptions(processes=processes))
            found = catalog.search("survey 7", {"date": ["2001"]})
            assert (found.total, catalog.search().facets["date"][0].count) == (1, 211)
            outcomes.append([(entry.title, entry.findings) for entry in catalog.entries(limit=1000)])
    assert outcomes[0] == outcomes[1]
    assert [at for at, (_, findings) in enumerate(outcomes[1]) if findings] == list(range(0, 211, 7))


def test_a_partial_sheet_changes_only_its_own_columns(catalog, sheet):
    catalog.add(sheet([{"id": f"t{at}", **one} for at, one in enumerate(theses())]))
    edits = sheet([{"id": "t0", "dc.type": "Book", "dc.subject": ""}], "edits.csv")
    added = catalog.add(edits, AddOptions(source="items", partial=True))
    assert (added.tally, added.summary.errors, added.missing) == (AddCounts(updated=1), 0, 0)
    first = catalog.get(1).record.first
    assert (first("dc.type"), first("dc.subject"), first("dc.date.issued")) == ("Book", None, "2009")
    assert catalog.add(edits, AddOptions(partial=True)).tally == AddCounts(unchanged=1)


def test_identical_rows_and_repeated_ids_are_all_kept(catalog, sheet):
    rows = [{"id": "", **row("Untitled")}] * 3 + [{"id": "7", **row("Tides")}, {"id": "7", **row("Rivers")}]
    catalog.add(sheet(rows))
    assert catalog.add(sheet(rows[::-1])).tally == AddCounts(unchanged=5)
    assert titles(catalog) == ["Untitled"] * 3 + ["Tides", "Rivers"]
    assert "repeated-identifier" in {rule.rule for rule in catalog.quality()[0].rules}


def test_files_that_only_share_a_name_and_ids_stay_apart(catalog, sheet):
    catalog.add(sheet([{"id": "1", **row("Tides")}], "a/export.csv"))
    catalog.add(sheet([{"id": "1", **row("Rivers")}], "b/export.csv"))
    assert [(entry.source, entry.title) for entry in catalog.entries()] == [("export", "Tides"), ("export-2", "Rivers")]


def test_a_renamed_file_is_known_by_its_records(catalog, sheet, rows):
    catalog.add(sheet(rows), under("galileo"))
    rows[1]["dc.title"] = "Canal locks and their keeper"
    added = catalog.add(sheet(rows, "items (final).csv"))
    assert (added.tally, added.source.name, added.source.profile.name) == (AddCounts(0, 1, 4), "items", "galileo")


def test_a_uuid_is_one_record_in_any_file(catalog, sheet):
    one = {"id": "0b5fbc6a-3c5e-4c0f-9d7e-51a3f1c2aa10", "collection": "123/4"}
    catalog.add(sheet([*({"id": "+"} | thesis for thesis in theses()), one | row("Tides")], "a.csv"))
    others = [{"id": "+", **row(f"Map {number}")} for number in range(4)]
    assert catalog.add(sheet([one | row("High tides"), *others], "b.csv")).tally == AddCounts(added=4, updated=1)


def test_a_new_row_keeps_its_entry_when_it_gets_an_id(catalog, sheet):
    catalog.add(sheet([{"id": "+", "collection": "123/4", **one} for one in theses()]))
    with_ids = [{"id": f"{at}0", "collection": "123/4", **one} for at, one in enumerate(theses(), 1)]
    assert catalog.add(sheet(with_ids)).tally == AddCounts(updated=5)
    assert catalog.look_up("20", "items").title == "Canal locks and their keepers"


@settings(max_examples=15)
@given(st.lists(st.lists(st.tuples(*[st.sampled_from(["", "Mill", "Weir"])] * 2), min_size=1, max_size=6), max_size=3))
def test_every_row_of_the_latest_file_has_an_entry_of_its_own(tmp_path_factory, files):
    folder = tmp_path_factory.mktemp("rows")
    with Catalog(folder / "catalog") as catalog:
        for rows in files:
            (folder / "a.csv").write_text("dc.title,dc.subject\n" + "".join(f"A {a},{b}\n" for a, b in rows))
            with patch.object(adding, "RECORDS_PER_TRANSACTION", 2):
                catalog.add(folder / "a.csv", AddOptions(withdraw_missing=True))
            live = catalog.entries(Selection(withdrawn=False))
            held = [(entry.title[2:], entry.record.first("dc.subject") or "") for entry in live]
            assert sorted(held) == sorted(rows)
            assert catalog.add(folder / "a.csv").tally == AddCounts(unchanged=len(rows))
        assert catalog.verify().problems == []


def lines(path, *records):
    path.write_text("".join(json.dumps({**others, "fields": {"dc.title": title}}) + "\n" for title, others in records))
    return path


def test_pages_join_their_object_wherever_they_stand(catalog, tmp_path):
    second, first = (("Back", {"parent": "a", "position": 2}), ("Front", {"parent": "a", "position": 1}))
    path = lines(tmp_path / "a.jsonl", second, ("Diary", {"id": "a"}), ("Map", {"id": "b"}), first)
    assert catalog.add(path).tally == AddCounts(added=2)
    assert [page.first("dc.title") for page in catalog.get(1).pages] == ["Front", "Back"]
    assert catalog.add(lines(path, ("Cover", first[1]))).tally == AddCounts(updated=1)
    assert [page.first("dc.title") for page in catalog.get(1).pages] == ["Cover", "Back"]


def test_a_compound_import_file_is_one_object_from_any_folder(catalog, tmp_path):
    options = AddOptions(source="ledgers", reading=ReadOptions("contentdm-compound"))
    for folder, tally in (("here", AddCounts(added=1)), ("there", AddCounts(unchanged=1))):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "ledger.txt").write_text("Title\tFile name\nLedger\t\nCover\t1.tif\nBack\t2.tif\n")
        assert catalog.add(tmp_path / folder / "ledger.txt", options).tally == tally
    entry = catalog.get(1)
    assert (entry.id, entry.record.id, [page.parent for page in entry.pages]) == (None, "ledger", ["ledger"] * 2)


def test_a_page_whose_object_is_nowhere_is_not_lost(catalog, tmp_path):
    catalog.add(lines(tmp_path / "a.jsonl", ("Loose leaf", {"parent": "gone"})))
    assert found(catalog, "leaf") == ["Loose leaf"]


def test_errors_keep_a_record_out_only_where_the_source_says_so(catalog, sheet):
    rows = [row("Tides", date="2001-02-30"), row("Rivers", date="2001")]
    catalog.add(sheet(rows, "kept.csv"))
    assert [finding.rule for finding in catalog.get(1).findings] == ["impossible-date"]
    strict = AddOptions(source="strict", reject_errors=True)
    assert catalog.add(sheet(rows, "strict.csv"), strict).tally == AddCounts(added=1, rejected=1)
    assert [(one.source, one.records, one.passing, one.errors) for one in catalog.quality()] == [
        ("kept", 2, 1, 1),
        ("strict", 1, 1, 0),
    ]


def test_a_file_that_proves_unreadable_adds_nothing(catalog, tmp_path):
    path = lines(tmp_path / "a.jsonl", ("Tides", {}), ("Rivers", {}), ("Weirs", {"dublint": 99}))
    with pytest.raises(DublintError, match="line 3"), patch.object(adding, "RECORDS_PER_TRANSACTION", 1):
        catalog.add(path)
    assert (catalog.count(), catalog.sources()) == (0, [])


def test_what_staff_did_outlasts_adding_the_file_again(catalog, sheet, rows):
    catalog.add(sheet(rows))
    catalog.withdraw(1, "Copyright claim")
    catalog.update(2, replace(record("Locks"), files=()), expected_version=1)
    assert catalog.add(sheet(rows)).tally == AddCounts(unchanged=5)
    assert (catalog.get(1).reason, catalog.get(2).title) == ("Copyright claim", "Locks")


def test_files_beside_a_sheet_are_kept_even_when_they_have_gone(catalog, sheet, tmp_path):
    (tmp_path / "a.pdf").write_bytes(PDF)
    catalog.add(sheet([row("Tides", filename="a.pdf")]))
    (tmp_path / "a.pdf").unlink()
    assert catalog.add(sheet([row("Tides", "Lind, Ada", filename="a.pdf")])).tally == AddCounts(updated=1)
    assert catalog.file_path(catalog.get(1).files[0]).read_bytes() == PDF


def test_real_files_go_in_whole_and_only_once(catalog, corpus):
    names = ["contentdm/unc-compounds-custom.xml", "contentdm/lsu-act-compound.txt", "saf/william-mary"]
    for name in (*names, "dspace-csv/usn-theses.csv", "oai/erasmus-dspace-oai_dc.xml"):
        added = catalog.add(corpus / name)
        entries = catalog.entries(Selection(source=added.source.name), limit=10_000)
        assert sum(1 + len(entry.pages) for entry in entries) == added.summary.records
        assert catalog.add(corpus / name).tally == AddCounts(unchanged=len(entries))


def test_adding_can_be_stopped_before_anything_is_written(catalog, sheet):
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        catalog.add(sheet(theses()), before_writing=stop)
    assert (catalog.count(), catalog.sources()) == (0, [])
