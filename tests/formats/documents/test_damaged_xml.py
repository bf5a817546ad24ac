import gzip
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dublint.formats.documents.oai_response import parse_response, parse_tree
from dublint.io import errors
from dublint.model import DublintError
from tests.formats.documents.samples import (
    CONTENTDM,
    PROFILE,
    XOAI,
    envelope,
    oai_dc,
    read,
    response,
    titled,
    titles,
)

PHP = "<br />\n<b>Notice</b>: Undefined index in <b>oai.php</b> on line <b>12</b><br>\n"


@pytest.mark.parametrize(
    ("written", "meant", "repair"),
    [
        ("Flood map\x03", "Flood map\x03", "XML forbids"),
        ("Flood&#x1F;map&#0;", "Flood\x1fmap\x00", "XML forbids"),
        ("Rope & twine", "Rope & twine", "bare ampersand"),
        ("R&D; <![CDATA[a &amp; b]]>", "R&D; a &amp; b", "bare ampersand"),
        ("Caf&eacute;", "Café", "HTML entity"),
        ("&#55357;&#56832;", "😀", "two halves"),
        ("p < 0.05", "p < 0.05", "angle bracket"),
        ("One<br>two", "One<br>two", "angle bracket"),
    ],
)
def test_a_damaged_value_is_kept_and_its_repair_reported(tmp_path, written, meant, repair):
    sound = [titled("Sound")] * 400  # more than a chunk, so that some are given before the fault is met
    records, source = read(tmp_path, response(*sound, titled(written), titled("Last")))
    assert titles(records) == ["Sound"] * 400 + [meant, "Last"]
    assert {(notice.rule, notice.line, repair in notice.problem) for notice in source.notices} == {
        ("read-repair", 405, True)
    }


@pytest.mark.parametrize(
    ("before", "after", "repair"),
    [("\n", "", "before"), (PHP, "", "before"), ("Warning: slow\n", "", "before"), ("", PHP, "after")],
)
def test_text_around_the_xml_is_skipped_and_lines_stay_true(tmp_path, before, after, repair):
    (record,), source = read(tmp_path, before + response(titled("Tides")) + after)
    assert record.line == 5 + before.count("\n")
    assert [repair in notice.problem for notice in source.notices] == [True]


def test_an_undeclared_usual_prefix_is_assumed(tmp_path):
    records, source = read(tmp_path, "<item><dc:title>Tides</dc:title></item>")
    assert (titles(records), len(source.notices)) == (["Tides"], 1)


def test_repairs_past_the_limit_are_counted(tmp_path):
    _, source = read(tmp_path, titled("& " * (errors.MAX_LISTED_REPAIRS + 5)))
    assert len(source.notices) == errors.MAX_LISTED_REPAIRS + 1
    assert "5 more" in source.notices[-1].advice


@pytest.mark.parametrize(
    ("declared", "real", "title", "repairs"),
    [
        ("ISO-8859-1", "cp1252", "Núñez’s", 0),
        ("windows-1251", "cp1251", "Приливы", 0),
        ("Shift_JIS", "shift_jis", "潮汐", 0),
        ("UTF-16", "utf-16", "Núñez", 0),
        ("UTF-8", "utf-16-be", "Núñez", 0),
        ("UTF-8", "utf-8-sig", "Núñez", 0),
        ("UTF-8", "cp1252", "Núñez’s", 1),
        ("UTF-8", "cp1251", "Приливы и отливы на берегах северного моря", 1),
        ("ISO-8859-1", "utf-8", "Núñez", 1),
        ("UTF-16", "utf-8", "Núñez", 1),
        ("no-such", "utf-8", "Núñez", 1),
    ],
)
def test_encodings(tmp_path, declared, real, title, repairs):
    content = response(*[titled("Plain")] * 400, titled(title)).replace("UTF-8", declared).encode(real)
    records, source = read(tmp_path, content)
    assert (titles(records)[-1], len(source.notices)) == (title, repairs)


def test_a_stray_byte_in_utf8(tmp_path):
    records, source = read(
        tmp_path, response(titled("Núñez, Inés"), titled("Pe?a")).encode().replace(b"e?a", b"e\xf1a")
    )
    assert (titles(records), [notice.line for notice in source.notices]) == (["Núñez, Inés", "Peña"], [6])


def test_a_file_cut_anywhere_is_never_taken_for_a_whole_one(tmp_path):
    whole = response(titled("Núñez <![CDATA[x]]>"), None).encode().rstrip()
    for length in range(len(whole)):
        with pytest.raises(DublintError):
            read(tmp_path, whole[:length])
    for content in (whole[:-30] + PHP.encode(), whole + whole[:60], gzip.compress(whole)[:-9]):
        with pytest.raises(DublintError, match="cut short"):
            read(tmp_path, content)


def test_tags_that_do_not_pair_are_named(tmp_path):
    with pytest.raises(DublintError, match=r"records.xml, line 6: <dc:title> from line 5 is still open at </dc:titel>"):
        read(tmp_path, response(oai_dc("<dc:title>Tides\n</dc:titel>")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("padding", ["", f"<!-- {'x' * 70_000} -->"])
def test_entities_are_refused(tmp_path, encoding, padding):
    secret = tmp_path / "secret.txt"
    secret.write_text("hidden")
    laughs = "".join(f'<!ENTITY e{level} "{f"&e{level + 1};" * 10}">' for level in range(9)) + '<!ENTITY e9 "ha">'
    for definitions in (laughs, f'<!ENTITY e0 SYSTEM "{secret.as_uri()}">'):
        with pytest.raises(DublintError, match="defines entities"):
            read(tmp_path, f"{padding}<!DOCTYPE dc [{definitions}]>{titled('&e0;')}".encode(encoding))


def test_an_external_document_type_is_not_loaded(tmp_path):
    (tmp_path / "outside.dtd").write_text('<!ENTITY e "hidden">')
    records, _ = read(tmp_path, f'<!DOCTYPE dc SYSTEM "{(tmp_path / "outside.dtd").as_uri()}">{titled("&e;")}')
    assert titles(records) == ["&e;"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "<x>" * 100_000 + titled("Deep") + "</x>" * 100_000, "nested more than 255"),
        (lambda: titled("x" * (errors.MAX_VALUE_BYTES + 100_000)), "longer than the limit of 10 MB"),
        (lambda: titled("x&amp;" * 20 + "<![CDATA[" + "x" * (errors.MAX_VALUE_BYTES + 100_000)), "limit of 10 MB"),
        (lambda: oai_dc(f"<dc:title>{'x' * 1_000_000}</dc:title>" * 65), "no record ends within 64 MB"),
        (lambda: oai_dc("<dc:a></dc:a>" * (errors.MAX_RECORD_TAGS // 2 + 50_000)), "2,000,000 tags"),
    ],
)
def test_limits(tmp_path, make, cause):
    with pytest.raises(DublintError, match=cause):
        read(tmp_path, make())


def test_nesting_up_to_the_limit_is_read(tmp_path):
    depth = errors.MAX_DEPTH - 2
    assert titles(read(tmp_path, "<x>" * depth + titled("Deep & low") + "</x>" * depth)[0]) == ["Deep & low"]


@given(
    st.sampled_from([response(titled("Tides"), None, XOAI), CONTENTDM]),
    st.lists(
        st.tuples(
            st.integers(0, 900),
            st.integers(0, 12),
            st.binary(max_size=3) | st.sampled_from([b"<", b"&#", b"<a>", b"<!--"]),
        ),
        max_size=3,
    ),
)
def test_any_damage_gives_records_or_a_refusal(tmp_path, document, changes):
    content = document.encode()
    for at, length, new in changes:
        content = content[:at] + new + content[at + length :]
    with suppress(DublintError):
        records, _ = read(tmp_path, content)
        assert all(value.text for record in records for values in record.fields.values() for value in values)


def test_a_harvester_gets_every_part_of_a_response():
    token = '<resumptionToken completeListSize="6">set=a&amp;n=2+x</resumptionToken>'
    body = response(titled("Tides"), titled("Flood map\x03"), None, "<other><a/></other>", token=token)
    body = body.replace("</record>", "<about><origin>From afar</origin></about></record>", 1)
    parsed = parse_response(body.encode(), "page 1", PROFILE)
    assert titles(one.record for one in parsed.records) == ["Tides", "Flood map\x03"]
    assert parsed.records[1][:4] == (
        "oai:example.org:2",
        "2031-04-05",
        ("maps",),
        "http://www.openarchives.org/OAI/2.0/oai_dc/",
    )
    assert [[one.text for one in harvested.about] for harvested in parsed.records] == [["From afar"], []]
    assert [one.identifier[-1] for one in parsed.deleted + parsed.unreadable] == ["3", "4"]
    assert (parsed.envelope.token, parsed.envelope.token_attributes) == ("set=a&n=2+x", {"completeListSize": "6"})
    assert (parsed.envelope.date, parsed.truncated, parsed.is_oai) == ("2031-04-06T00:00:00Z", False, True)
    assert [notice.rule for notice in parsed.notices] == ["read-repair", "unreadable-record"]


def test_a_harvester_learns_of_errors_and_of_a_cut():
    body = envelope('<error code="badResumptionToken">Expired</error>').encode()
    assert parse_response(body, "page", PROFILE).envelope.errors == [("badResumptionToken", "Expired")]
    assert parse_tree(body + PHP.encode(), "page").findtext("{*}error") == "Expired"
    body = response(titled("One"), titled("Two"), titled("Three"))
    for end in (body.index("Three"), body.rindex("<record>")):
        parsed = parse_response(body[:end].encode(), "page", PROFILE)
        assert (parsed.truncated, titles(one.record for one in parsed.records)) == (True, ["One", "Two"])
