import io
import pickle
import stat
import zipfile

import pytest

from dublint.io import errors
from dublint.model import AttachedFile, DublintError, Record, Trait, Value
from tests.formats.documents.samples import SAF, read, save, source_at, stored, texts, titled, titles, write


@pytest.mark.parametrize(("name", "wrapper"), [("batch", ""), ("batch.zip", ""), ("batch.zip", "Archive/")])
def test_items_are_read_with_all_that_their_folders_say(tmp_path, name, wrapper):
    members = {wrapper + member: content for member, content in SAF.items()} | {f"{wrapper}item_1/._contents": "x"}
    (first, second), source = read(tmp_path, members, name)
    assert texts(first) == {
        "dc.title": ["Tides again"],
        "dc.contributor.committeemember": ["Orr, Ada"],
        "etd.degree.level": ["Masters"],
    }
    assert [values[0].lang for values in first.fields.values()] == ["en_US", None, None]
    assert first.spellings == {"dc.contributor.committeemember": "dc.contributor.committeeMember"}
    assert (first.id, first.stage, first.collections) == ("99999/12", "archived", ("99999/4", "99999/5"))
    assert first.files[0] == (
        "tides.pdf",
        (("bundle", "ORIGINAL"), ("description", "Text: whole"), ("primary", "true")),
    )
    assert (second.id, second.stage, second.files, second.traits) == (None, "new", (), Trait.LISTS_FILES)
    assert (second.source, second.number) == (f"{name}/{wrapper}item_2/dublin_core.xml", 2)
    assert (source.format, source.notices, first.notices) == ("saf", [], ())
    with pickle.loads(pickle.dumps(source)).open_file(first, "tides.pdf") as stream:
        assert stream.read() == b"%PDF tides"
    assert source.open_file(second, "tides.pdf") is None


@pytest.mark.parametrize("path", ["item_1", "item_1/dublin_core.xml"])
def test_a_single_item(tmp_path, path):
    source = source_at(save(tmp_path / "batch", SAF) / path)
    (record,) = source
    assert (record.id, record.texts("etd.degree.level")) == ("99999/12", ["Masters"])
    with source.open_file(record, "tides.pdf") as stream:
        assert stream.read() == b"%PDF tides"


def test_a_file_of_dublin_core_elements_is_not_taken_for_an_item_by_its_name(tmp_path):
    records, source = read(tmp_path, {"one/dublin_core.xml": titled("Tides")}, "bags")
    assert (titles(records), source.format) == (["Tides"], "oai-dc")


def test_what_would_stop_an_import_is_reported(tmp_path):
    faults = {"item_2/contents": "gone.pdf\n", "item_3/contents": "", "item_4/dublin_core.xml": "<dublin_core><dcvalue"}
    records, source = read(tmp_path, SAF | faults, "batch")
    assert [(notice.rule, notice.value) for notice in records[1].notices] == [("missing-file", "gone.pdf")]
    assert [(notice.rule, notice.advice[:12]) for notice in source.notices] == [
        ("unreadable-record", "batch/item_3"),
        ("unreadable-record", "batch/item_4"),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_contents_as_windows_saves_it(tmp_path, encoding):
    records, _ = read(tmp_path, SAF | {"item_2/contents": "né.pdf\r\n\r\n".encode(encoding)}, "batch")
    assert records[1].files == (AttachedFile("né.pdf"),)


@pytest.mark.parametrize("name", ["batch", "batch.zip"])
@pytest.mark.parametrize(
    "entry", ["../item_1/tides.pdf", "a/../../../outside.txt", "/outside.txt", "..\\outside.txt", "C:\\outside.txt"]
)
def test_a_contents_entry_outside_its_folder_is_refused(tmp_path, name, entry):
    with pytest.raises(DublintError, match=r"item_2/contents, line 1: .* points outside"):
        read(tmp_path, SAF | {"item_2/contents": entry}, name)


@pytest.mark.parametrize("link", ["item_1/tides.pdf", "item_2/dublin_core.xml", "item_1/handle", "item_3"])
def test_a_link_out_of_the_folder_is_refused(tmp_path, link):
    batch = save(tmp_path / "batch", {name: content for name, content in SAF.items() if name != link})
    outside = save(tmp_path / "outside", SAF) / link.replace("item_3", "item_2")
    (batch / link).parent.mkdir(exist_ok=True)
    (batch / link).symlink_to(outside)
    with pytest.raises(DublintError, match="points outside"):
        list(source_at(batch))


def test_zips_that_are_refused(tmp_path):
    link = zipfile.ZipInfo("item_2/link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    for entry in ("../outside.txt", "/outside.txt", link):
        with pytest.raises(DublintError, match="points outside"):
            read(tmp_path, SAF | {entry: "x"}, "batch.zip")
    with zipfile.ZipFile(save(tmp_path / "large.zip", SAF), "a") as archive:
        archive.writestr("item_2/huge", "x")
        archive.getinfo("item_2/huge").file_size = 2 * errors.MAX_ZIP_UNCHECKED_BYTES
    with pytest.raises(DublintError, match="200 times its size"):
        source_at(tmp_path / "large.zip")
    with pytest.raises(DublintError, match="damaged or cut short"):
        read(tmp_path, (tmp_path / "large.zip").read_bytes()[:-40], "cut.zip")
    with pytest.raises(DublintError, match="longer than the limit of 16 MB"):
        read(tmp_path, SAF | {"item_2/contents": "\n" * (errors.MAX_LIST_BYTES + 1)}, "long.zip")


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_a_package_is_written_with_its_files(tmp_path, name):
    records, source = read(tmp_path, SAF, "batch")
    assert write("saf", records, tmp_path / name, source.open_file) == []
    written = stored(tmp_path / name)
    assert sorted(written) == [
        *(
            f"item_000001/{one}"
            for one in ("collections", "contents", "dublin_core.xml", "handle", "metadata_etd.xml", "tides.pdf")
        ),
        "item_000002/contents",
        "item_000002/dublin_core.xml",
    ]
    assert written["item_000001/contents"].decode() == SAF["item_1/contents"].replace("true ", "true")
    assert written["item_000001/tides.pdf"] == b"%PDF tides"
    assert b'qualifier="committeeMember">Orr' in written["item_000001/dublin_core.xml"]


def test_files_whose_names_clash_are_renamed(tmp_path):
    names = ["a/scan.tif", "b/Scan.tif", "contents", "../up.pdf"]
    record = Record({"dc.title": [Value("Tides")]}, files=tuple(map(AttachedFile, names)))
    losses = write("saf", [record], tmp_path / "out", lambda _, name: io.BytesIO(name.encode()))
    item = stored(tmp_path / "out" / "item_000001")
    assert [item[name].decode() for name in item["contents"].decode().split()] == names
    assert [loss.value for loss in losses] == ["b/Scan.tif", "contents"]


@pytest.mark.parametrize("name", ["out", "out.zip"])
def test_a_missing_file_leaves_nothing_behind(tmp_path, name):
    record = Record(files=(AttachedFile("gone.pdf"),), source="items.csv", line=4)
    with pytest.raises(DublintError, match=r"items.csv, line 4: the file “gone.pdf” was not found"):
        write("saf", [Record(), record], tmp_path / name, lambda *_: None)
    assert list(tmp_path.iterdir()) == []


def test_another_reader_opens_our_package(tmp_path):
    saf = pytest.importorskip("dspyce.saf")
    records, source = read(tmp_path, SAF | {"item_1/contents": "tides.pdf\tbundle:ORIGINAL\n"}, "batch")
    write("saf", records, tmp_path / "out", source.open_file)
    items = sorted(saf.read_saf_packages(str(tmp_path / "out")), key=lambda item: item.handle, reverse=True)
    assert [item.get_first_metadata_value("dc.title") for item in items] == titles(records)
    assert (items[0].handle, items[0].get_first_metadata_value("etd.degree.level")) == ("99999/12", "Masters")
    assert [file.file_name for file in items[0].contents] == ["tides.pdf"]
