"""One cause gives one finding, and the records behind it still count."""

import json

import pytest
from typer.testing import CliRunner

import dublint
from dublint.checking.baseline import Baseline
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.cli import build_app
from dublint.formats import open_source
from dublint.profile import parse_profile

PROFILE = """\
extends: dc
fields:
  dc.publisher: {obligation: required, default: Quay Press}
  dc.type: {terms: [Thesis, Book], repeatable: no}
  dc.language.iso: {repeatable: no}
  dc.source: {obligation: not-used}
"""
RULES = (
    "missing-required",
    "not-used",
    "double-colon",
    "white-space",
    "unknown-term",
    "language-format",
    "date-format",
)
OAI = (
    '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record><header>'
    "<identifier>oai:cdm00000.contentdm.oclc.org:demo/1</identifier></header><metadata>"
    '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
    "<dc:title>Quay</dc:title><dc:identifier>http://example.org/cdm/ref/collection/demo/id/1</dc:identifier>"
    "<dc:subject>{}</dc:subject></dc></metadata></record></ListRecords></OAI-PMH>"
)


@pytest.fixture
def run(tmp_path):
    def run(*rows, **settings):
        (tmp_path / "a.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        profile = parse_profile(PROFILE, "p")
        check = CheckRun([open_source(tmp_path / "a.csv", profile)], profile, CheckOptions(select=RULES), **settings)
        return list(check), check

    return run


def titles(count, rest=""):
    return [f"Map {number}{rest}" for number in range(count)]


@pytest.mark.parametrize("examples", [None, 3])
@pytest.mark.parametrize("count", [2, 450])
def test_a_missing_column_is_one_error_and_fails_every_record(run, count, examples):
    (finding,), check = run("dc.title", *titles(count), examples=examples)
    assert (finding.rule, finding.severity, finding.field) == ("missing-required", "error", "dc.publisher")
    assert (finding.record, finding.records, finding.fix.values) == (None, count, ("Quay Press",))
    assert "no column" in finding.problem
    assert (check.summary.errors, check.summary.failed) == (1, count)
    assert sorted(check.records_of(finding)) == list(range(1, count + 1))
    assert not any(check.unlisted)


def test_a_column_that_one_late_record_fills_blames_each_of_the_others_in_order(run):
    findings, check = run("dc.title,dc.publisher", *titles(450, ","), "Last,Weir Books", "After,")
    assert [one.record for one in findings] == [*range(1, 451), 452]
    assert check.summary.failed == 451


@pytest.mark.parametrize(("count", "records"), [(3, [1, 2, 3]), (10, [None])])
def test_an_empty_column_is_one_finding_unless_the_file_is_tiny(run, count, records):
    findings, _ = run("dc.title,dc.publisher", *titles(count, ","))
    assert [one.record for one in findings] == records


def test_a_column_that_the_profile_does_not_use(run):
    (finding,), check = run("dc.title,dc.publisher,dc.source", *titles(12, ",Quay Press,Box 1"), "Last,Quay Press,")
    assert (finding.rule, finding.records, check.summary.passed) == ("not-used", 12, 1)


def test_records_keep_their_own_findings_when_they_are_to_be_stored(run):
    findings, _ = run("dc.title", *titles(12), each_record=True)
    assert [one.record for one in findings] == list(range(1, 13))


def test_a_baseline_of_each_records_findings_excuses_the_column_but_not_a_new_record(run, tmp_path):
    baseline = Baseline()
    for finding in run("dc.title", *titles(12), each_record=True)[0]:
        baseline.add(finding)
    baseline.write(tmp_path / "known.json")
    findings, check = run("dc.title", *titles(12), keep=Baseline.read(tmp_path / "known.json").is_new)
    assert (findings, check.summary.failed) == ([], 0)
    (finding,), check = run("dc.title", *titles(13), keep=Baseline.read(tmp_path / "known.json").is_new)
    assert (finding.records, list(check.records_of(finding)), check.summary.failed) == (1, [13], 1)


def test_hierarchical_subjects_are_said_once_and_a_title_by_itself(run):
    rows = [f"{number},1/2,Quay Press,Map {number},Science::Birds" for number in range(1, 5)]
    findings, _ = run("id,collection,dc.publisher,dc.title,dc.subject", *rows, "9,1/2,Quay Press,On std::map,")
    assert [(one.field, one.record, one.records) for one in findings] == [
        ("dc.title", 5, None),
        ("dc.subject", None, 4),
    ]


def test_line_breaks_after_separators_are_said_once_and_all_fixed(tmp_path):
    (path := tmp_path / "a.xml").write_text(OAI.format("Boats;\nPiers;\nGulls;\nNets"))
    done = CliRunner().invoke(build_app(), ["check", str(path), "--select", "white-space", "--format", "json"])
    (finding,) = json.loads(done.stdout)["findings"]
    assert (finding["record"], finding["records"], finding["field"]) == (None, 1, "dc.subject")
    dublint.fix(path, tmp_path / "b.xml")
    assert not dublint.check(tmp_path / "b.xml", select=["white-space"]).findings


@pytest.mark.parametrize(
    ("field", "value", "advice"),
    [
        ("dc.type", "Thesis; Book", "it has 2 and takes only one, so keep the main one"),
        ("dc.language.iso", "en; fr; de", "it has 3 and takes only one, so keep the main one"),
        ("dc.date.issued", "2001; 2002", "give each of the 2 by itself"),
    ],
)
def test_several_values_in_one_have_their_own_advice_and_no_forbidden_split(run, field, value, advice):
    (finding,), _ = run(f"dc.title,dc.publisher,{field}", f"Map,Quay Press,{value}")
    assert finding.problem.endswith("holds several values in one")
    assert (finding.advice, finding.fix) == (advice, None)


def test_a_list_with_an_unknown_part_is_still_an_unknown_term(run):
    (finding,), _ = run("dc.title,dc.publisher,dc.type", "Map,Quay Press,Thesis; Pamphlet")
    assert "list of terms" in finding.problem


@pytest.mark.parametrize(("last", "records"), [("N/A", [None]), ("Quay Press", list(range(1, 251)))])
def test_one_placeholder_throughout_a_column_is_said_once(tmp_path, last, records):
    (path := tmp_path / "a.csv").write_text("\n".join(["dc.title,dc.publisher", *titles(250, ",N/A"), f"Last,{last}"]))
    found = [one for one in dublint.check(path).findings if one.value == "N/A"]
    assert [one.record for one in found] == records
