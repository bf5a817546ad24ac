import csv

import pytest

from dublint.model import DublintError, Edit
from tests.formats.tables.helpers import opened, texts, written


@pytest.fixture(scope="module")
def tables(corpus):
    with (corpus / "expected.tsv").open(encoding="utf-8") as lines:
        listed = [row for row in csv.DictReader(lines, delimiter="\t") if row["kind"] == "tables"]
    return {corpus / row["file"]: int(row["records"]) for row in listed}


def test_real_tables_give_their_records(tables):
    assert {path: len(list(opened(path))) for path in tables} == tables


def test_an_edit_of_every_record_reads_back_and_can_be_taken_back(tables, tmp_path):
    def retitled(source, change):
        return [
            Edit(
                one.number, {"dc.title": [value._replace(text=change(value.text)) for value in one.fields["dc.title"]]}
            )
            for one in source
            if "dc.title" in one.fields
        ]

    for path in tables:
        source = opened(path)
        assert source.rewrite(retitled(source, lambda text: f"x{text}"), tmp_path / "there") == []
        there = opened(tmp_path / "there")
        assert all(value.text[0] == "x" for one in there for value in one.fields.get("dc.title", ()))
        there.rewrite(retitled(there, lambda text: text[1:]), tmp_path / "back")
        if source.format == "xlsx":
            assert texts(opened(tmp_path / "back")) == texts(source)
        else:
            assert (tmp_path / "back").read_bytes() == path.read_bytes(), path


def test_a_dspace_export_converts_to_itself(corpus, tmp_path):
    source = opened(corpus / "dspace-csv" / "usn-theses.csv")
    assert all("::" in loss.value for loss in written(source, "dspace-csv", tmp_path / "out"))
    again = {record.id: record for path in tmp_path.iterdir() for record in opened(path)}
    sent = [{name: held for name, held in one.items() if "::" not in "".join(held)} for one in texts(source)]
    assert texts(again[record.id] for record in source) == sent


def test_the_export_that_a_spreadsheet_damaged_is_refused(corpus):
    with pytest.raises(DublintError, match=r"damaged.*semicolons"):
        opened(corpus / "dspace-csv" / "volda-theses.csv")
