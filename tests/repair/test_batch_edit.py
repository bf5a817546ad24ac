"""What DSpace holds once it has imported the files of `fix --changed-only`."""

import csv
import tempfile
from collections import Counter
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dublint as api
from dublint.profile import parse_profile
from tests.dspace_model import Refused, Repository, Stored

ONE, TWO, THREE = (f"00000000-0000-4000-8000-00000000000{number}" for number in (1, 2, 3))
PROFILE = parse_profile(
    """dublint: 1
extends: dc
fields:
  dc.creator: {use-instead: dc.contributor.author}
  dc.publisher: {obligation: required, default: Quay College}
  dc.date.available: {obligation: required, supplied: no, default: "2024-01-01"}
""",
    "own.yaml",
)


def texts_by_field(item):
    """With one kind of line break, which is all that a batch file can carry."""
    return +Counter((key[0], one.text.replace("\r\n", "\n")) for key, values in item.items() for one in values)


def authority_keys(item):
    return {one.key for values in item.values() for one in values} - {None}


def with_changes(item, changes):
    texts = texts_by_field(item)
    for change in changes:
        if change.rule == "empty-value":  # a separator with nothing after it is no value
            continue
        if change.before:
            assert texts[change.field, change.before.replace("\r\n", "\n")] > 0
            texts[change.field, change.before.replace("\r\n", "\n")] -= 1
        texts.update((change.moved_to or change.field, text.replace("\r\n", "\n")) for text in change.after)
    return +texts


def import_fixes(repository, export, profile=None, **options):
    """Fixes the export, imports the result, and holds every item to the changes that were reported as made."""
    before = repository.state()
    with tempfile.TemporaryDirectory() as folder:
        result = api.fix(export, Path(folder, "batch.csv"), profile, changed_only=True, **options)
        assert sorted(Path(folder).iterdir()) == sorted(result.outputs)
        for path in reversed(result.outputs):
            assert repository.load(path) == []
    for id, item in repository.state().items():
        changes = [change for change in result.changes if change.id == id]
        assert texts_by_field(item) == with_changes(before[id], changes)
        fixed = {name for change in changes for name in (change.field, change.moved_to)}
        untouched = {key for key in (*item, *before[id]) if key[0] not in fixed or key[1] == "*"}
        assert {key: item.get(key) for key in untouched} == {key: before[id].get(key) for key in untouched}
        assert authority_keys(item) == authority_keys(before[id])
    planned = api.fix(export, None, profile, **options).changes
    assert len(result.changes) + sum(loss.kind == "dropped" for loss in result.losses) == len(planned)
    return result


def plain(*texts):
    return st.sampled_from(texts).map(Stored)


NAMES = plain("Lind, Ada", "Lind,  Ada", " Orr, Tom", "Orr, Tom") | st.sampled_from(
    [Stored("Vale,  Ina", "virtual::7"), Stored("Vale, Ina", "virtual::8")]
)
PROSE = plain(
    "Tides", "Tides ", "Mill  ledger", "Two\nlines ", "Two\r\nlines &amp; more", "Form\x0cfeed", "Quay\xa0", "a\x85b"
)
VALUES = {
    "dc.title": PROSE,
    "dc.description": PROSE | plain("Using std::map", "Using  std::map"),
    "dc.subject": plain(
        "Mills", "Mills ", "Tide  mills", "Boats|Nets", "VDP::Arts: 000::History: 070", "VDP::Arts::500"
    ),
    "dc.rights.uri": plain("http://creativecommons.org/licenses/by/4.0/deed.no", "http://example.org/open"),
    "dc.contributor.author": NAMES | st.sampled_from([Stored("Moss,  Bo", "rp17"), Stored("Moss, Al", "rp18")]),
    "dc.creator": NAMES,
    "dc.date.issued": plain("2010", "March 2010", "2010 "),
    "dc.date.available": plain("2011-02-03T04:05:06Z"),
    "dc.publisher": plain("Mill Press"),
}
CELLS = st.one_of(
    st.tuples(
        st.tuples(st.just(field), st.sampled_from([None, None, None, "", "en", "*"])),
        st.lists(values, min_size=1, max_size=3),
    )
    for field, values in VALUES.items()
)
ITEMS = st.lists(st.lists(CELLS, max_size=7).map(dict), min_size=1, max_size=5)
OPTIONS = [{}, {"unsafe": True}, {"unsafe": True, "fill": True}, {"unsafe": True, "ignore": ["white-space"]}]


def repository_of(items):
    titled = ({("dc.title", "de"): [Stored("Wehr")]} | item for item in items)
    return Repository({f"{ONE[:-1]}{at}": item for at, item in enumerate(titled)}, ["dc.contributor.author"])


@settings(max_examples=300)
@given(ITEMS, st.sampled_from(OPTIONS))
def test_every_item_ends_with_exactly_the_fixes_that_were_reported(items, options):
    repository = repository_of(items)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "export.csv").write_bytes(repository.export().encode())
        import_fixes(repository, Path(folder, "export.csv"), PROFILE, **options)


@settings(max_examples=100)
@given(ITEMS)
def test_converting_an_export_and_importing_it_changes_nothing(items):
    repository = repository_of(items)
    before = repository.state()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "export.csv").write_bytes(repository.export().encode())
        for path in api.convert(Path(folder, "export.csv"), Path(folder, "batch.csv"), to="dspace-csv").outputs:
            repository.load(path)
    assert repository.state() == before


def rows_in(path):
    if path.suffix == ".xlsx":
        return [[cell or "" for cell in row] for row in openpyxl.load_workbook(path).active.iter_rows(values_only=True)]
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream))


@pytest.mark.parametrize("unsafe", [False, True])
@pytest.mark.parametrize("profile", ["dc", "snhu", "galileo"])
@pytest.mark.parametrize(
    "name",
    [
        "dspace-csv/usn-theses.csv",
        "dspace-csv/oslomet-theses-2024.csv",
        "dspace-csv/cornell-lecture-tapes-export.csv",
        "sheets/nord-theses-dspace-export.xlsx",
    ],
)
def test_the_same_holds_for_real_exports(corpus, name, profile, unsafe):
    result = import_fixes(Repository.from_export(rows_in(corpus / name)), corpus / name, profile, unsafe=unsafe)
    assert len(result.changes) or len(result.losses)


def test_the_model_shows_the_harm_of_sending_an_export_back(tmp_path):
    item = {
        ("dc.subject", None): [Stored("VDP::Arts")],
        ("dc.contributor.author", None): [Stored("Vale", "virtual::7")],
    }
    repository = Repository({ONE: item | {("dc.rights", "*"): [Stored("Open")]}}, ["dc.contributor.author"])
    (path := tmp_path / "a.csv").write_text(repository.export())
    with pytest.raises(Refused):
        repository.load(path)
    path.write_text(repository.export().replace("[*]", ""))
    repository.load(path)
    assert repository.state()[ONE] == {
        ("dc.contributor.author", None): [Stored("Vale", "virtual::7"), Stored("Vale")],
        ("dc.rights", "*"): [Stored("Open")],
        ("dc.rights", None): [Stored("Open")],
        ("dc.subject", None): [Stored("VDP")],
    }


TWO_KINDS = (
    f"id,dc.subject,dc.title\n{ONE},Arts::History,Mill  ledger\n{TWO},Tide  mills,Tides\n{THREE},Nets,Old  quay\n"
)


def test_an_item_goes_in_a_file_without_the_column_that_would_harm_it(dublint, put):
    done = dublint("fix", put("a.csv", TWO_KINDS), "--changed-only", "-o", "b.csv")
    assert Path("b.csv").read_text() == f"id,dc.subject,dc.title\n{TWO},Tide mills,Tides\n{THREE},Nets,Old quay\n"
    assert Path("b-import-2.csv").read_text() == f"id,dc.title\n{ONE},Mill ledger\n"
    assert "b.csv, b-import-2.csv" in done.stdout
    assert "Import each file" in done.stderr
    again = dublint("fix", put("a.csv", f"id,dc.title\n{ONE},Old  quay\n"), "--changed-only", "-o", "b.csv")
    assert "b-import-2.csv is from an earlier run" in again.stderr


def test_standard_output_takes_one_file_and_the_rest_is_not_called_made(dublint, put):
    done = dublint("fix", put("a.csv", TWO_KINDS), "--changed-only", "-o", "-")
    assert ONE not in done.stdout
    assert "Made 2 changes" in done.stderr
    assert "a file of its own" in done.stderr


def test_a_further_file_never_replaces_the_input(dublint, put):
    done = dublint("fix", put("b-import-2.csv", TWO_KINDS), "--changed-only", "-o", "b.csv")
    assert (done.exit_code, Path("b-import-2.csv").read_text(), Path("b.csv").exists()) == (2, TWO_KINDS, False)


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        (f"id,dc.title[*]\n{ONE},Old  quay\n", {}, r"language is [*]"),
        (f"id,dc.title\n{ONE},Old  std::map\n", {}, "short at ::"),
        (f"id,dc.title\n{ONE},Old  quay||Arts::History::500\n", {}, "short at ::"),
        (f"id,dc.title\n{ONE},Old  quay||Weir::virtual::7::600\n", {}, "link to another item"),
        (f"id,dc.title\n{ONE},Quay \n", {}, "DSpace ignores"),
        (f"id,dc.title\n{ONE},Old  quay\n{ONE},Weir\n", {}, "several rows"),
        (f"id,dc.title\n{ONE},Old  quay,surplus\n", {}, "shifted"),
        (f"id,dc.title,dc.publisher,dc.date.available\n{ONE},Quay\n", {"fill": True}, "does not show"),
        (f"id,dc.title,dc.publisher\n{ONE},Quay,Mill Press\n", {"fill": True}, "exports omit"),
        (f"id,dc.title,dc.creator\n{ONE},Quay,Suharti\n", {"unsafe": True, "partial": True}, "does not show"),
        (f"id,dc.title,Shelf\n{ONE},Quay,Top  left\n", {}, "not one of DSpace's"),
        ("id,dc.title\n+,Old  quay\n", {}, "not in DSpace yet"),
    ],
)
def test_a_fix_that_is_not_sent_is_named_with_its_reason(put, text, options, reason):
    result = api.fix(put("a.csv", text), "b.csv", PROFILE, changed_only=True, **options)
    assert (Path("b.csv").read_text(), list(result.changes)) == ("id\n", [])
    assert {reason in loss.reason for loss in result.losses} == {True}


def test_a_fix_of_spaces_counts_where_an_earlier_column_makes_dspace_store_the_row(put):
    result = api.fix(put("a.csv", f"id,dc.title,dc.date\n{ONE},Quay ,March 2010\n"), "b.csv", changed_only=True)
    assert Path("b.csv").read_text() == f"id,dc.date,dc.title\n{ONE},2010-03,Quay\n"
    assert (len(result.changes), list(result.losses)) == (2, [])


def test_a_fix_that_was_just_refused_is_not_promised(dublint, put):
    said = dublint("fix", put("a.csv", f"id,dc.title[*]\n{ONE},Old  quay\n"), "--changed-only", "-o", "b.csv").stdout
    assert ("can be fixed safely" in said, "it could not be made" in said) == (False, True)


def test_only_a_dspace_export_makes_a_batch_edit(dublint, put):
    assert (
        "exported from DSpace" in dublint("fix", put("a.csv", "ID,Title\n1,Weir\n"), "--changed-only", "-o", "b").stderr
    )


@pytest.mark.parametrize(
    ("heading", "cell", "options", "said"),
    [
        ("dc.rights[*]", "Open", [], "refuses a [*] column"),
        ("dc.subject", "Arts::History", [], "would cut"),
        ("dc.creator", "Vale::virtual::7::600", [], "plain copy"),
        ("dc.publisher", "Mill Press", ["--fill"], "exports omit its field"),
        ("dc.subject", "Arts", [], None),
    ],
)
def test_a_plain_fix_warns_when_its_output_is_unsafe_to_import(dublint, put, own_profile, heading, cell, options, said):
    profile = own_profile("dc.title:", "dc.date.available: {obligation: required, default: '2024'}")
    put("a.csv", f"id,dc.title,{heading}\n{ONE},Old  quay,{cell}\n")
    done = dublint("fix", "a.csv", "-p", profile, "-o", "b.csv", *options)
    assert f"Old quay,{cell}" in Path("b.csv").read_text()
    assert ("not safe to import" in done.stderr, (said or "beware") in done.stdout) == (bool(said), bool(said))


def test_a_plain_fix_names_what_dspace_will_ignore(dublint, put):
    done = dublint("fix", put("a.csv", f"id,dc.title\n{ONE},Quay \n"), "-o", "b.csv")
    assert ("DSpace ignores" in done.stdout, done.stderr) == (True, "")
