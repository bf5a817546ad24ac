"""What must hold of every fix, over realistic and hostile values and every built-in profile."""

import csv
import io
import tempfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dublint import fix
from dublint.checking.record_checker import RecordChecker
from dublint.editing.files.change_log import apply_steps, read_steps, undo, write_delta
from dublint.editing.fixes import ApplyFixes, Repairer
from dublint.formats import WriteOptions, write
from dublint.model import Record, Trait, Value
from dublint.profile import builtin_names, load_profile

EVERYTHING = ApplyFixes.safe_and(unsafe=True, fill=True)
PIECES = {
    "date": ["1983", "March 2010", "3rd May 1904", "04/05/1962", "10/23/1981", "ca. 1935", "[1983]", "198-", "Jun-21",
             "undated", "1962-1973", "2001-2-3", "2017-03-17 23:55", "44197", "2020/13", "20010203"],
    "name": ["Lind, Ada K.", "Ada K. Lind", "Okoro, Ben, Jr.", "Ministry of Roads", "Suharti",
             "Lind,Ada", "Vale, Ina::a17::600"],
    "title": ["The tides", "Tides: a study", "TIDES OF THE BAY", "Nd:YAG", "A map", "Los Alamos",
              "the end", "Ratio 3:1"],
    "language": ["en", "English", "eng", "EN_us", "en-US", "English (United States)", "no", "other", "Spanish", "nan"],
    "other": ["Thesis", "thesis", "Still image", "image/jpg", "PDF", "PDF/A", "1.5 MB", "3,795,845 bytes", "105", "MBA",
              "Boats", "boats", "Manchester (NH)", "Boats--Maine", "doi:10.1000/xyz", "123456789", "0-306-40615-2",
              "https://rightsstatements.org/page/InC/1.0/", "http://hdl.handle.net/10474/7", "n/a", "NA", "007"],
}  # fmt: skip
HOSTILE = [" ", "  ", "\t", "\n", "\r\n", "\n• ", "\xa0", "\xad", "\u200b", "\u200c", "\x03", "\x85", "_x000D_",
           "e\u0301", "\u0301", "Ã¡", "Ã\xa0", "â€™", "\ufffd", "&amp;", "&amp;amp;", "&nbsp;", "&#124;", "<i>",
           "</i>", "<br>", "|", "||", ";", "; ", ":", ": ", "::", ".", "..", ",", '"', "=",
           "…", "کتاب", "ß", " ..... 12"]  # fmt: skip

profile_of = cache(load_profile)
checker_of = cache(lambda name: RecordChecker(profile_of(name)))
profiles = pytest.mark.parametrize("name", builtin_names())


def texts(kind):
    plain = st.sampled_from(PIECES.get(kind, PIECES["other"] + PIECES["title"]))
    noise = st.lists(st.sampled_from(HOSTILE), max_size=2).map("".join)
    return plain | st.tuples(noise, plain, noise, st.just("") | plain, noise).map("".join)


@cache
def cells(name):
    """Each field's values, for a few of the profile's fields."""
    fields = profile_of(name).fields
    by_kind = {}
    for field, spec in fields.items():
        by_kind.setdefault(spec.kind if spec.kind in PIECES else spec.kind + field[:7], []).append(field)
    chosen = [field for same in by_kind.values() for field in same[:3]]
    entries = [st.tuples(st.just(one), st.lists(texts(fields[one].kind), min_size=1, max_size=3)) for one in chosen]
    return st.lists(st.one_of(entries), min_size=1, max_size=6).map(dict)


def records(name):
    def record(fields, traits):
        return Record({field: [Value(text) for text in listed] for field, listed in fields.items()}, traits=traits)

    return st.builds(record, cells(name), st.sampled_from([Trait.NONE, Trait.CONTENTDM, Trait.SIMPLE]))


@profiles
@given(data=st.data(), options=st.sampled_from([ApplyFixes(), EVERYTHING]))
def test_a_record_settles_and_stays_settled(name, data, options):
    repairer = Repairer(checker_of(name), options)
    repair = repairer.repair(data.draw(records(name)))
    assert all("nothing would be left" in loss.reason for loss in repair.losses)
    assert not repairer.repair(repair.record).changes


@profiles
@given(data=st.data())
def test_safe_fixes_leave_sound_values_alone_and_sound(name, data):
    checker, record = checker_of(name), data.draw(records(name))
    numbered = {
        field: [one._replace(slot=at) for at, one in enumerate(values)] for field, values in record.fields.items()
    }
    record = record.with_fields(numbered)
    fixed = Repairer(checker).repair(record).record
    before, after = checker.check(record), checker.check(fixed)
    faulty = {(finding.field, finding.slot) for finding in before}
    for field, values in record.fields.items():
        assert all(one in fixed.fields.get(field, ()) for one in values if (field, one.slot) not in faulty)
    assert [one for one in after if one.slot is not None and (one.field, one.slot) not in faulty] == []


def write_table(folder, rows, shape):
    encoding, delimiter, line_end, quoting = shape
    header = ["dc.title", *sorted({field for row in rows for field in row} - {"dc.title"})]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerow(["id", *header, "Shelf"])
    for number, row in enumerate(rows, 1):
        writer.writerow([number, *("||".join(row.get(field, ())) for field in header), " Núñez, Inés"])
    path = folder / "items.csv"
    path.write_bytes(text.getvalue().encode(encoding, "ignore"))
    return path


shapes = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(",;"),
    st.sampled_from(["\r\n", "\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)


def content(path):
    if path.is_dir():
        return {one.relative_to(path): one.read_bytes() for one in path.rglob("*") if one.is_file()}
    return path.read_bytes()


def holds_through_fix_and_undo(path, profile, options):
    original, kinds = content(path), {"unsafe": "suggested" in options.kinds, "fill": "fill" in options.kinds}
    first = fix(path, None, profile, in_place=True, **kinds)
    fixed = content(path)
    assert (fixed != original) == bool(len(first.changes))
    again = path.with_name(f"again{path.suffix}")
    second = fix(path, again, profile, **kinds)
    assert list(second.changes) == []
    assert content(again) == fixed
    if first.log:
        undo(first.log)
    assert content(path) == original


@profiles
@settings(max_examples=8)
@given(data=st.data(), shape=shapes, options=st.sampled_from([ApplyFixes(), EVERYTHING]))
def test_a_table_is_fixed_once_copied_exactly_and_restored(name, data, shape, options):
    with tempfile.TemporaryDirectory() as folder:
        path = write_table(Path(folder), data.draw(st.lists(cells(name), min_size=1, max_size=4)), shape)
        holds_through_fix_and_undo(path, profile_of(name), options)


@pytest.mark.parametrize(
    ("format", "file"),
    [("xlsx", "a.xlsx"), ("jsonl", "a.jsonl"), ("contentdm", "a.txt"), ("oai-dc", "a.xml"), ("dim", "a.xml"),
     ("saf", "a"), ("saf", "a.zip")],
)  # fmt: skip
@settings(max_examples=6)
@given(data=st.data(), name=st.sampled_from(["snhu", "cswr", "galileo"]), unsafe=st.booleans())
def test_every_format_is_fixed_once_copied_exactly_and_restored(format, file, data, name, unsafe):
    profile = profile_of(name)
    drawn = data.draw(st.lists(records(name), min_size=1, max_size=3))
    titled = [Record({"dc.title": [Value(" Tides")], "dc.rights": [Value("Open")]} | one.fields) for one in drawn]
    with tempfile.TemporaryDirectory() as folder:
        write(titled, format, Path(folder, file), WriteOptions(profile), lambda loss: None)
        holds_through_fix_and_undo(Path(folder, file), profile, ApplyFixes.safe_and(unsafe, unsafe))


def delta_of(original, fixed):
    delta, restored = io.BytesIO(), io.BytesIO()
    write_delta(io.BytesIO(original), io.BytesIO(fixed), delta)
    size = delta.tell()
    delta.seek(0)
    apply_steps(read_steps(delta), io.BytesIO(fixed), restored)
    assert restored.getvalue() == original
    return size


stretches = st.lists(st.tuples(st.binary(max_size=30), st.sampled_from([1, 9, 700])).map(lambda one: one[0] * one[1]))


@given(stretches, st.data())
def test_a_delta_restores_any_bytes(pieces, data):
    changed = [data.draw(st.sampled_from([piece, piece, b"", piece * 2, piece[1:], b"new"])) for piece in pieces]
    delta_of(b"".join(pieces), b"".join(changed))


@pytest.mark.parametrize("gone", [b" ", b"x" * 300, bytes(range(256)) * 600])
def test_a_delta_grows_with_the_changes_and_not_with_the_file(gone):
    rows = [b"%d,Ledger %x,Copyright is held by the harbour board\n" % (at, at**5) for at in range(40_000)]
    original = b"".join(gone + row if at % 9000 == 5 else row for at, row in enumerate(rows))
    assert delta_of(original, b"".join(rows)) < 5 * (600 + len(gone) // 8)
    assert delta_of(b"".join(rows), original) < len(original) / 30
