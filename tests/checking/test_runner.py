"""An incremental check equals a whole one, and neither does work that nobody asked for."""

from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from dublint.checking.attachments import Attachments
from dublint.checking.comparison import compare_records, digest
from dublint.checking.habits import habit_rules
from dublint.checking.options import CheckOptions
from dublint.checking.parallel import batches
from dublint.checking.record_checker import RecordChecker
from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.model import RecordPlace
from dublint.profile import load_profile, parse_profile
from dublint.rules import all_rules, columns
from dublint.rules.rule import RecordRule, ValueRule

REAL_FILES = [
    ("dspace-csv/usn-theses.csv", "galileo"),
    ("dspace-csv/cornell-lecture-tapes-export.csv", "snhu"),
    ("dspace-csv/osu-safbuilder-8859.csv", "georgetown"),
    ("contentdm/uiuc-maps-compound.tsv", "cswr"),
    ("contentdm/unc-compounds-custom.xml", "cswr"),
    ("oai/whoi-dspace-dim-records.xml", "snhu"),
    ("oai/erasmus-dspace-oai_dc.xml", "galileo"),
]
PROFILE = parse_profile(
    """
    extends: dc
    fields:
      dc.type: {terms: [Map, Book, Other], discouraged-terms: [Other]}
      dc.date.issued: {pattern: '\\d{4}'}
      dc.rights: {obligation: required}
    """,
    "test",
)
SHEET = (
    "id,dc.title,dc.type,dc.date.issued,dc.creator,local.shelf,filename\n"
    + '7,Quay,Mpa,1901,"Lind, Ada",A,a.pdf\n7, Weir,Other,May 1901,Ada Lind,B,b.pdf\n'
    + '8,Mill,Other,1901,"Lind, Ada",B,b.pdf\n' * 5
)


def in_two_parts(run):
    """The findings that come with the records, and the late ones."""
    early, late = [], []
    for _, batch, findings in run.observing(None):
        (early if batch else late).extend(findings)
    return early, late


@pytest.mark.parametrize(("file", "profile"), REAL_FILES)
def test_an_incremental_check_equals_a_whole_one(corpus, file, profile):
    profile = load_profile(profile)
    whole = CheckRun([open_source(corpus / file, profile)], profile, each_record=True)
    early, late = in_two_parts(whole)
    assert early
    assert late

    source, families = open_source(corpus / file, profile), defaultdict(list)
    for record in source:
        families[record.parent or (source.has_pages and record.id) or record.number].append(record)
    checker = RecordChecker.of_source(source, profile)
    found = [one for family in families.values() for own in checker.check_records(family, source) for one in own]
    assert sorted(found, key=lambda one: one.record) == early

    again = CheckRun([open_source(corpus / file, profile)], profile)
    assert list(again.late_findings()) == late
    assert list(again.clusters()) == list(whole.clusters())


@pytest.mark.parametrize(("file", "profile"), REAL_FILES[:4])
def test_findings_depend_neither_on_the_batches_nor_on_the_other_rules_selected(corpus, file, profile, monkeypatch):
    def findings(**options):
        return list(CheckRun([open_source(corpus / file, guidelines)], guidelines, CheckOptions(**options)))

    guidelines = load_profile(profile)
    expected = findings()
    for rule in {one.rule for one in expected if isinstance(all_rules()[one.rule], ValueRule | RecordRule)}:
        assert findings(select=(rule,)) == [one for one in expected if one.rule == rule]
    monkeypatch.setattr(batches, "BATCH_RECORDS", 7)
    assert findings() == expected


def test_an_object_in_no_file_is_checked_with_its_pages(corpus):
    profile = load_profile("cswr")
    records = list(open_source(corpus / "contentdm/uiuc-maps-compound.tsv", profile))
    page = next(one for one in records if one.parent)
    whole = next(one for one in records if one.id == page.parent)
    loose = [replace(whole, id=None, number=0), replace(page, parent=None, number=0).with_fields({"dc.title": []})]
    _, found = RecordChecker(profile).check_object(loose)
    (missing,) = [one for one in found if one.field == "dc.title"]
    assert missing.fix.values[0].startswith(whole.first("dc.title"))


@pytest.fixture
def source(tmp_path):
    (tmp_path / "items.csv").write_text(SHEET)
    (tmp_path / "a.pdf").write_text("")
    return open_source(tmp_path / "items.csv", PROFILE)


def test_a_finding_across_records_names_the_earlier_one(source):
    found = compare_records(source, RecordChecker(PROFILE, CheckOptions(select=("repeated-identifier",))))
    assert [(one.record, one.related) for one in found][:2] == [
        (2, RecordPlace(source.name, 1, 2)),
        (4, RecordPlace(source.name, 3, 4)),
    ]


@pytest.fixture
def calls(monkeypatch):
    """Counts each rule's calls, with the text for a value rule, and those of the other costly steps."""
    counts = defaultdict(Counter)

    def counting(name, function, label=lambda *_: None):
        def counted(*arguments):
            counts[name][label(*arguments)] += 1
            return function(*arguments)

        return counted

    def watch(rule):
        def build(field):
            check = rule.build(field)
            return check and counting(rule.name, check, lambda text, *context: None if context else (field.name, text))

        return replace(rule, build=build)

    for name, rule in all_rules().items():
        if isinstance(rule, ValueRule | RecordRule):
            monkeypatch.setitem(all_rules(), name, watch(rule))
    for owner, name in ((digest, "_packed"), (columns, "judge_field"), (Attachments, "look_for")):
        monkeypatch.setattr(owner, name, counting(name, getattr(owner, name)))
    return counts


def selecting(source, *rules):
    return [(one.rule, one.record) for one in CheckRun([source], PROFILE, CheckOptions(select=rules))]


def test_each_distinct_value_is_judged_once(source, calls, monkeypatch):
    monkeypatch.setattr("dublint.checking.plan.LONGEST_CACHED", 0)
    comparing = ("variant-spelling", *habit_rules())  # which ask again about the few values that they would report
    assert len(list(CheckRun([source], PROFILE, CheckOptions(ignore=comparing)))) > 10
    assert calls["term-spelling"] == {("dc.type", "Mpa"): 1, ("dc.type", "Other"): 1}
    assert {count for rule in calls.values() for value, count in rule.items() if value} == {1}
    assert calls.keys() >= {"_packed", "judge_field", "look_for", "missing-required"}


def test_an_earlier_rule_runs_only_where_it_could_change_a_selected_ones_finding(source, calls):
    # “May 1901” is cleaned to 1901-05, which breaks the pattern too.
    assert selecting(source, "pattern") == [("pattern", 2)]
    assert {field for rule in calls.values() for field, _ in rule} == {"dc.date.issued"}
    assert {name for name, rule in calls.items() if ("dc.date.issued", "1901") in rule} == {"date-format", "pattern"}
    assert calls["impossible-date"] == {("dc.date.issued", "May 1901"): 1}


@pytest.mark.parametrize(
    ("rule", "work"),
    [("repeated-identifier", {"_packed"}), ("unknown-column", {"judge_field"}), ("missing-file", {"look_for"})],
)
def test_a_rule_on_the_whole_file_needs_no_other(source, calls, rule, work):
    assert selecting(source, rule)
    assert calls.keys() == work


def test_a_record_rule_needs_only_the_rules_that_clean(source, calls):
    assert selecting(source, "missing-required") == [("missing-required", None)]
    assert calls.keys().isdisjoint({"unknown-term", "pattern", "repeated-value", "_packed", "judge_field", "look_for"})


def test_late_findings_do_not_repeat_each_records_own_checks(source, calls):
    found = {one.rule for one in CheckRun([source], PROFILE).late_findings()}
    assert found >= {"overused-term", "missing-file", "repeated-identifier", "variant-spelling", "unknown-column"}
    assert calls.keys().isdisjoint({"missing-required", "date-format", "pattern"})


def test_late_findings_can_be_cancelled(source, calls):
    def cancel():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        list(CheckRun([source], PROFILE).late_findings(cancel))
    assert not calls
