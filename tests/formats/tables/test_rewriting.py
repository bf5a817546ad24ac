import csv
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.model import Edit, Value
from tests.formats.tables.helpers import adding, awkward_text, opened, replacing, saved, texts


def rewritten(tmp_path, text, make_edits, profile="dc", encoding="utf-8"):
    source = opened(saved(tmp_path, text, encoding=encoding), profile)
    losses = source.rewrite(make_edits(*source), tmp_path / "out")
    return (tmp_path / "out").read_bytes().decode(encoding), losses


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_only_the_edited_cell_changes(tmp_path, encoding):
    text = 'sep=;\r\nBatch é;;\r\n\r\nBox;"dc.title[en]";dc.creator\r\n007;"A ""B""\nC";"Zoe::k::600||Ash"\n;Reel 7";'
    after, losses = rewritten(
        tmp_path, text, lambda one, _: [replacing(one, "dc.creator", "Zoe", "Zoë")], "dc", encoding
    )
    assert (after, losses) == (text.replace("Zoe", "Zoë"), [])


def test_a_move_leaves_the_old_column_and_warns_of_the_new_ones_empty_cells(tmp_path):
    def move(first, _):
        return [Edit(1, {"dc.creator": [], "dc.contributor.author": [Value("Ash, Jo", "en")]})]

    after, (loss,) = rewritten(tmp_path, 'id,dc.creator[en]\n"1","Ash, Jo"\n2,Elm\n', move)
    assert after == 'id,dc.creator[en],dc.contributor.author[en]\n"1",,"Ash, Jo"\n2,Elm,\n'
    assert (loss.kind, loss.record, loss.field) == ("misread", None, "dc.contributor.author")


def test_a_move_is_made_whole_or_not_at_all(tmp_path):
    def edits(record):
        title = replacing(record, "dc.title", "weir", "Weir").fields
        return [Edit(1, {"dc.creator": [], "dc.contributor": [Value("Łoś")], **title})]

    after, losses = rewritten(tmp_path, "dc.title,dc.creator\nweir,Loé\n", edits, encoding="cp1252")
    assert after == "dc.title,dc.creator\nWeir,Loé\n"
    assert {(loss.kind, loss.field) for loss in losses} == {("dropped", "dc.creator"), ("dropped", "dc.contributor")}
    assert "encoding" in losses[0].reason


def test_an_added_value_takes_the_first_empty_numbered_column(tmp_path):
    text = "Subject 1,Subject 2,Title\nIce,,W\nIce,Tar,L\n"
    after, _ = rewritten(tmp_path, text, lambda *both: [adding(one, "dc.subject", "Kelp") for one in both])
    assert after == "Subject 1,Subject 2,Title\nIce,Kelp,W\nIce,Tar||Kelp,L\n"


def test_contentdm_keeps_its_closing_semicolon_and_its_last_columns(tmp_path):
    text = 'Title\tSubject\tCONTENTdm number\tCONTENTdm file name\r\n"B" Dock\tIce;Ice;Tar;\t0\t1.jp2\r\nW\t\t1\t2.jp2'

    def edits(first, _):
        return [Edit(1, {"dc.subject": first.fields["dc.subject"][1:], "dc.publisher": [Value("Ash, Inc.")]})]

    assert rewritten(tmp_path, text, edits)[0] == (
        "Title\tSubject\tPublisher\tCONTENTdm number\tCONTENTdm file name\r\n"
        '"B" Dock\tIce;Tar;\tAsh, Inc.\t0\t1.jp2\r\nW\t\t\t1\t2.jp2'
    )


@pytest.mark.parametrize(("before", "after"), [("Ice;Tar ;;", "Ice; Tar;"), ("Ice||||Tar||", "Ice||Tar")])
def test_tidying(tmp_path, before, after):
    tidy = [Edit(1, {}, frozenset({1}))]
    assert rewritten(tmp_path, f"Title,Subject\nW,{before}", lambda _: tidy, "cswr")[0] == f"Title,Subject\nW,{after}"


@pytest.mark.parametrize(
    ("text", "new", "says"),
    [
        ("dc.title,dc.type\nW,Text\n", "A||B", "separator"),
        ("Title\tCONTENTdm number\nW\t0\n", "A\nB", "line break"),
        ('Title,Type\nW,"Text\n', "Weir", "stray quotation mark"),
    ],
)
def test_an_edit_that_would_not_read_back_is_left(tmp_path, text, new, says):
    after, (loss,) = rewritten(tmp_path, text, lambda one: [replacing(one, "dc.title", "W", new)])
    assert (after, loss.value, loss.record) == (text, new, 1)
    assert says in loss.reason


@given(
    rows=st.lists(st.tuples(st.just("") | awkward_text, awkward_text), min_size=1, max_size=3),
    new=st.lists(awkward_text, max_size=2),
    field=st.sampled_from(["dc.title", "dc.subject", "dc.rights"]),
    delimiter=st.sampled_from(",;\t"),
)
def test_an_edit_reads_back_or_is_returned(tmp_path_factory, rows, new, field, delimiter):
    folder, out = tmp_path_factory.mktemp("edit"), io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(
        [["dc.type", "dc.title", "dc.subject"], *(["Text", *row] for row in rows)]
    )
    source = opened(saved(folder, out.getvalue()))
    assert source.rewrite([], folder / "same") == []
    assert (folder / "same").read_bytes() == source.path.read_bytes()
    records, edit = list(source), Edit(1, {field: [Value(text) for text in new]})
    if not source.rewrite([edit], folder / "out"):
        records[0] = records[0].with_fields(edit.fields)
    assert texts(opened(folder / "out")) == texts(records)


def test_gzip_is_rewritten_as_gzip_in_place(tmp_path):
    path = saved(tmp_path, gzip.compress(b"dc.title\nweir\n"), "items.csv.gz")
    before, source = path.read_bytes(), opened(path)
    source.rewrite([], path)
    assert path.read_bytes() == before
    source.rewrite([replacing(*source, "dc.title", "weir", "Weir")], path)
    assert gzip.decompress(path.read_bytes()) == b"dc.title\nWeir\n"
