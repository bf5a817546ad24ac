"""The habit rules' machinery: the same findings however the work is cut, and the profile's say over them."""

import csv
from dataclasses import replace

import pytest

import dublint
from dublint.catalog import AddOptions, Catalog
from dublint.checking import habit_checks, survey
from dublint.checking.habits import habit_rules
from dublint.checking.options import CheckOptions
from dublint.checking.parallel import batches
from dublint.checking.parallel.workers import LocalWorkers
from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.profile import load_profile, parse_profile
from tests.checking.clean_collections import GIVEN_NAMES, PLACES, SURNAMES, TOPICS

HEADINGS = ["dc.title", "dc.contributor.author", "dc.publisher", "dc.identifier.other", "dc.format"]
FAULTS = {7: ("dc.contributor.author", "Tom K. Stone"), 11: ("dc.publisher", ""), 23: ("dc.identifier.other", "b i o")}


def sheet(folder, count=60, faults=FAULTS):
    rows = [
        {
            "dc.title": f"A history of {TOPICS[number % len(TOPICS)]} in {PLACES[number % len(PLACES)]}, part {number}",
            "dc.contributor.author": f"{SURNAMES[number % len(SURNAMES)]}, {GIVEN_NAMES[number % len(SURNAMES) % 20]}",
            "dc.publisher": "Quay Press",
            "dc.identifier.other": f"BIO{1000 + number}",
            "dc.format": "jpeg",
        }
        | dict([faults[number]] if number in faults else [])
        for number in range(1, count + 1)
    ]
    with (path := folder / "a.csv").open("w", encoding="utf-8", newline="") as out:
        writer = csv.DictWriter(out, HEADINGS)
        writer.writeheader()
        writer.writerows(rows)
    return path


def of_habits(path, profile="dc", **settings):
    profile = load_profile(profile)
    return [one for one in CheckRun([open_source(path, profile)], profile, **settings) if one.rule in habit_rules()]


def places(findings):
    return {one.record: one.field for one in findings if one.record}


def test_findings_name_their_cells_and_show_the_evidence(tmp_path):
    found = of_habits(sheet(tmp_path))
    assert places(found) == {number: field for number, (field, _) in FAULTS.items()}
    (missing,) = [one for one in found if one.record == 11]
    assert (missing.line, missing.column, missing.advice) == (12, "C", "59 of 60 records have one")


@pytest.mark.parametrize(("count", "severity"), [(9, "note"), (10, "warning")])
def test_what_is_said_of_a_whole_collection_is_a_note_under_ten_records(tmp_path, count, severity):
    found = {one.field: one for one in of_habits(sheet(tmp_path, count, {})) if one.record is None}
    assert (found["dc.rights"].severity, found["dc.rights"].records) == (severity, count)


@pytest.mark.parametrize("most_values", [5000, 300])
def test_other_processes_and_other_batches_give_the_same_findings(tmp_path, monkeypatch, most_values):
    monkeypatch.setattr(survey, "MAX_VALUES_SURVEYED", most_values)
    path = sheet(tmp_path, 1200, FAULTS | {1150: ("dc.identifier.other", "see desk")})
    alone = of_habits(path)
    assert places(alone).keys() == {7, 11, 23, 1150}
    assert any("in a sample" in one.advice for one in alone) == (most_values == 300)
    monkeypatch.setattr(batches, "CHUNK_BYTES", 9000)
    monkeypatch.setattr(habit_checks, "_FEWEST_TO_SHARE", 1)
    monkeypatch.setattr(habit_checks, "_BATCHES_IN_A_TASK", 2)
    with LocalWorkers(2) as workers:
        assert of_habits(path, workers=workers) == alone


def test_late_findings_are_those_of_a_whole_run(tmp_path):
    profile = load_profile()
    late = CheckRun([open_source(path := sheet(tmp_path), profile)], profile).late_findings()
    assert [one for one in late if one.rule in habit_rules()] == of_habits(path)


def test_a_profile_can_switch_each_rule_off_and_vouch_for_a_value(tmp_path):
    path = sheet(tmp_path)
    off = parse_profile(f"extends: dc\nrules: {{{', '.join(f'{name}: off' for name in habit_rules())}}}", "off")
    assert of_habits(path, off) == []
    fields = "{dc.contributor.author: {examples: [Tom K. Stone]}, dc.format: {terms: [jpeg]}}"
    found = of_habits(path, parse_profile(f"extends: dc\nfields: {fields}", "vouching"))
    assert {"dc.contributor.author", "dc.format"}.isdisjoint(one.field for one in found)
    assert 11 in places(found)


def test_ignoring_a_rule_brings_out_no_other(tmp_path):
    found = of_habits(path := sheet(tmp_path))
    for rule in {one.rule for one in found}:
        assert of_habits(path, options=CheckOptions(ignore=(rule,))) == [one for one in found if one.rule != rule]


def test_a_habit_s_fixes_are_made_only_when_asked_for_even_if_said_once(tmp_path):
    path = sheet(tmp_path)
    assert not dublint.fix(path).changes
    changed = {(one.field, one.before, one.after) for one in dublint.fix(path, unsafe=True).changes}
    assert changed == {
        ("dc.contributor.author", "Tom K. Stone", ("Stone, Tom K.",)),
        ("dc.format", "jpeg", ("image/jpeg",)),
    }
    promoting = parse_profile("extends: dc\nrules: {format-name: {fix: safe}}", "promoting")
    assert len(dublint.fix(path, None, promoting).changes) == 60


def test_a_heuristic_note_or_warning_never_hides_what_a_profile_makes_an_error(tmp_path):
    (path := tmp_path / "a.csv").write_text("dc.title\nThe miller?s ledger (draft\n")
    assert [one.rule for one in dublint.check(path).findings if one.record] == ["question-mark"]
    strict = parse_profile("extends: dc\nrules: {unpaired-mark: error}", "strict")
    assert [one.rule for one in dublint.check(path, strict).findings if one.record] == ["unpaired-mark"]


def test_a_catalog_keeps_the_findings_and_learns_again_as_its_source_changes(tmp_path):
    catalog, options = Catalog(tmp_path / "catalog"), AddOptions(source="maps")

    def state():
        (quality,) = catalog.quality("maps")
        counts = {one.rule: one.records for one in quality.rules if one.rule in habit_rules()}
        return counts, {one.field: one.records for one in quality.about_source}

    catalog.add(sheet(tmp_path), options)
    counts, columns = first = state()
    assert (sum(counts.values()), columns["dc.rights"], columns["dc.format"]) == (3, 60, 60)
    assert catalog.recheck() == 0
    assert state() == first
    catalog.add(sheet(tmp_path, 80, {}), replace(options, withdraw_missing=True))
    counts, columns = state()
    assert (counts, columns["dc.rights"]) == ({}, 80)
