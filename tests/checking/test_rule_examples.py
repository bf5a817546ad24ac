"""Each rule's examples, which are also its documentation."""

import csv

import pytest

from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.profile import parse_profile
from dublint.rules import all_rules
from dublint.rules.rule import ValueRule

RULES = all_rules()

EXAMPLES = [
    pytest.param(rule, example, id=f"{rule.name}-{number}")
    for rule in RULES.values()
    for number, example in enumerate(rule.examples, 1)
]


def profile_for(rule, example):
    fields = {"dc.description.program": ""} | ({example.field: example.settings} if example.field else {})
    listed = "".join(f"  {name}: {{{settings}}}\n" for name, settings in fields.items())
    return parse_profile(f"extends: dc\nrules: {{{rule.name}: on}}\nfields:\n{listed}", "example")


def write(example, folder, value):
    path = folder / example.file_name
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.name == "contents":
        path.write_text(example.text)
        path.with_name("dublin_core.xml").write_text(
            '<dublin_core><dcvalue element="title">Quay</dcvalue></dublin_core>'
        )
        return path.parent.parent
    if example.text:
        path.write_bytes(example.text.encode(example.encoding))
        return path
    cells = {**example.beside, "dc.title": "Mill towns", "dc.description.version": "1", example.field: value}
    with path.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows([cells, cells.values()])
    return path


def findings_of(rule, example, folder, value):
    profile = profile_for(rule, example)
    sources = [open_source(write(example, folder, value), profile)]
    if example.other_text:
        (folder / "other.csv").write_text(example.other_text, encoding="utf-8")
        sources.append(open_source(folder / "other.csv", profile))
    return list(CheckRun(sources, profile))


@pytest.mark.parametrize(("rule", "example"), EXAMPLES)
def test_example(rule, example, tmp_path):
    findings = findings_of(rule, example, tmp_path, example.value)
    own = [finding for finding in findings if finding.rule == rule.name]
    assert bool(own) == example.fails, findings
    if example.fails:
        fix = own[0].fix
        assert (fix and "||".join(fix.values)) == example.fixed
        if isinstance(rule, ValueRule) and fix and fix.safe:
            assert rule.cleans
    if example.value:
        assert [finding.rule for finding in findings if finding.value and finding not in own] == []


@pytest.mark.parametrize(
    ("rule", "example"), [case for case in EXAMPLES if case.values[1].fixed and not case.values[1].text]
)
def test_a_fixed_value_passes(rule, example, tmp_path):
    (finding,) = [one for one in findings_of(rule, example, tmp_path, example.value) if one.rule == rule.name]
    value = "" if finding.fix.field else example.fixed
    assert [one for one in findings_of(rule, example, tmp_path, value) if one.rule == rule.name] == []


@pytest.mark.parametrize("rule", RULES.values(), ids=list(RULES))
def test_every_rule_shows_a_failing_example(rule):
    assert any(example.fails for example in rule.examples)
