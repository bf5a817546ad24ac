"""Files that can be read in a wrong way get a finding that says so."""

from pathlib import Path

import pytest

import dublint as api
from dublint.profile import parse_profile

OAI_DC = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/" '
    'xmlns:dcterms="http://purl.org/dc/terms/" xmlns:edm="http://www.europeana.eu/schemas/edm/">'
    "<dc:title>Coast survey</dc:title>{}</oai_dc:dc>"
)
EXPORT = "Title\tIdentifier\tReference URL\tCONTENTdm number\nHarbour\t{}\thttp://example.org/cdm/ref/7\t7\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(dublint):
    """The `dublint` fixture moves there."""


def saved(text, name="a.csv"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def found(path, rule, profile=None, **options):
    return list(api.check(path, profile, select=[rule], **options).findings)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("title,creator,subject\nAlbum,Orr,Boats\ntitle,citation,creator\nPage 1,Album p. 1,Orr\n", 3),
        ("Title,Creator,Shelf\nAlbum,Orr,Top\n\ndc.title,dc.date.issued,dc.type\nQuay,1990,Map\n", 1),
        ("Title,Creator,Shelf\nAlbum,Orr,Top\nTitle,Date,Box\nQuay,1990,7\n", 3),
        ("Title,Harbour survey\nCreator,Tom Orr\n\ndc.title,dc.date.issued,dc.type\nQuay,1990,Map\n", None),
        ("Title,Date\nAlbum,1990\nDate,Title\n1991,Quay\n", 3),
        ("Title,Creator,Shelf,Box\nAlbum,Orr,Top,7\nTitle,Date,Type,Subject\nQuay,1990,Map,Boats\n", 1),
        ("Title,Type,Creator,Date\nDescription,Abstract,Orr,1990\nRights,Collection,,\n", None),
        ("Title,Creator,Subject\ndc.title,dc.creator,dc.subject\nAlbum,Orr,Boats\n", None),
        ("Title,Creator,Subject\nAlbum,Orr,Boats\nTitle,Creator,Subject\nQuay,Orr,Nets\n", None),
    ],
)
def test_a_second_row_of_headings(text, line):
    assert [(one.line, one.severity) for one in found(saved(text), "second-header")] == [(line, "warning")] * bool(line)
    losses = api.convert("a.csv", "a.jsonl").losses
    assert any("headings" in loss.reason and "repeats" not in loss.reason for loss in losses) >= bool(line)


def test_a_dcmi_term_in_the_wrong_namespace_is_named_and_checked_as_itself():
    saved(OAI_DC.format("<dc:issued>March 2016</dc:issued><dc:isPartOf>Surveys</dc:isPartOf>"), "a.xml")
    assert [one.field for one in found("a.xml", "wrong-namespace")] == ["dcterms.issued", "dcterms.ispartof"]
    api.fix("a.xml", "b.xml")
    assert "<dc:issued>2016-03</dc:issued>" in Path("b.xml").read_text()
    own = parse_profile("dublint: 1\nfields:\n  dc.issued:\n", "own.yaml")
    assert [one.field for one in found("a.xml", "wrong-namespace", own)] == ["dcterms.ispartof"]


@pytest.mark.parametrize(
    ("more", "missing"),
    [
        ("", []),
        ("<edm:dataProvider>Quay Library</edm:dataProvider><dc:shelf>7</dc:shelf>", ["edm.isshownat"]),
        ("<dcterms:abstract>Soundings.</dcterms:abstract>", ["edm.isshownat", "dcterms.created"]),
    ],
)
def test_only_true_simple_dublin_core_has_its_waiver(more, missing):
    required = "".join(
        f"  {name}: {{obligation: required}}\n" for name in ("dcterms.title", "edm.isShownAt", "dcterms.created")
    )
    profile = parse_profile(f"dublint: 1\nfields:\n{required}", "own.yaml")
    saved(OAI_DC.format("<dc:date>2016</dc:date>" * 2 + more), "a.xml")
    assert [one.field for one in api.check("a.xml", profile).findings if one.severity != "note"] == missing


@pytest.mark.parametrize("identifier", ["", "P-12", "http://example.org/cdm/ref/7"])
@pytest.mark.parametrize("format", ["oai-dc", "qdc", "turtle", "json-ld"])
def test_a_contentdm_items_link_is_published_once(format, identifier):
    result = api.convert(saved(EXPORT.format(identifier), "a.txt"), "out.txt", to=format)
    assert Path("out.txt").read_text().count("http://example.org/cdm/ref/7") == 1
    assert "Reference URL" not in {loss.field for loss in result.losses}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["-p", "snhu", "-p", "dc"], "Only the last -p counts, so dc is used and not snhu.\n"),
        (
            ["--profile=snhu", "-pcswr", "--profile", "dc"],
            "Only the last -p counts, so dc is used and not snhu, cswr.\n",
        ),
        (["-p", "dc", "-p", "dc"], ""),
    ],
)
def test_the_last_of_several_profiles_wins_with_a_remark(dublint, options, said):
    done = dublint("check", saved("dc.title\nReeds\n"), *options)
    assert (done.exit_code, done.stderr) == (0, said)


@pytest.mark.parametrize(
    ("named", "said"),
    [
        ("Reeds.PDF", "The capitals differ"),
        ("reeds.pdf; salt.pdf", "separator after it is wrong. Use ||"),
        ("reeds.pdf|salt.pdf", "separator after it is wrong. Use ||"),
        ("reeds.pdf||sand.pdf", "is not in the folder"),
        ("reeds.pdf||salt.pdf", None),
        ("elsewhere.tif", None),
    ],
)
def test_check_looks_for_a_sheets_files_when_they_are_at_hand(named, said):
    for name in ("reeds.pdf", "salt.pdf"):
        saved("%PDF", f"batch/{name}")
    findings = found(saved(f"filename,dc.title\n{named},Reeds\n", "batch/a.csv"), "missing-file")
    assert [(one.line, one.severity, said in one.message) for one in findings] == [(2, "warning", True)] * bool(said)


def test_check_takes_the_folder_of_the_files(dublint):
    saved("%PDF", "scans/reeds.pdf")
    saved("filename,dc.title\nreeds.pdf,Reeds\nsalt.pdf,Salt\n")
    assert ([one.value for one in found("a.csv", "missing-file", files="scans")], found("a.csv", "missing-file")) == (
        ["salt.pdf"],
        [],
    )
    assert "salt.pdf" in dublint("check", "a.csv", "--files", "scans").stdout
    assert "no such folder" in dublint("check", "a.csv", "--files", "none").stderr


@pytest.mark.parametrize(
    ("line", "said"),
    [("b.pdf\\tbundle:LICENSE", "a tab"), ("b.pdf  bundle:LICENSE", "a tab"), ("B.pdf", "capitals differ")],
)
def test_a_near_miss_in_a_packages_contents_is_explained(line, said):
    saved('<dublin_core><dcvalue element="title">Reeds</dcvalue></dublin_core>', "b/item/dublin_core.xml")
    saved("%PDF", "b/item/b.pdf")
    saved(line, "b/item/contents")
    assert [said in one.message for one in found("b", "missing-file")] == [True]


@pytest.mark.parametrize(
    "text",
    ["<a>" * 5000 + "</a>" * 5000, "<div>\n" * 5000, "[" * 5000 + "]" * 5000, "[\n" * 5000 + "1" + "]\n" * 5000],
    ids=["a", "div", "lists", "lists on lines"],
)  # fmt: skip
def test_a_file_of_nothing_but_nesting_is_refused_for_that(text):
    with pytest.raises(api.DublintError, match="nested more than 255 deep"):
        api.check(saved(text, "deep"))
