from pathlib import Path

import pytest

from dublint.authoring.lint import lint_profile
from dublint.profile import builtin_names, load_profile, parse_profile


@pytest.mark.parametrize("name", [*builtin_names(), "own.yaml"])
def test_sound_profiles_come_out_clean(name, own):
    assert lint_profile(load_profile(name)) == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("obligation: required, harvest-only: yes", "only harvested records"),
        ("obligation: required, use-instead: dc.title", "dc.title is to be used instead"),
        ("obligation: not-used, required-if: {has: dc.title}", "sometimes required, but it is not used"),
        ("obligation: required, only-if: {has: dc.title}", "allowed only when Title is given"),
        ("terms: [Map], default: Chart", "The default “Chart” fails the rule unknown-term"),
        ("min-length: 9, max-length: 3", "above its max-length"),
        ("terms: [Map, map 2], pattern: '[A-Z].*'", "The term “map 2” fails the rule pattern"),
        ("kind: date, examples: [March 2010]", "The example “March 2010” fails the rule date-format"),
        ("terms: [Map], variants: {Chart: Plan}", "The preferred form “Plan”"),
        ("terms: [Map, Chart], variants: {Chart: Map}", "both a term and a form to avoid"),
        ("repeatable: no, must-include: [Map, Chart]", "not repeatable"),
        ("columns: [Title]", "dc.title claims the heading “Title”"),
        ("differs-from: local.kind", "differ from itself"),
        ("required-if: {has: dc.title, lacks: dc.title}", "both given and empty"),
        ("date-form: w3cdtf", "no effect"),
        ("terms: [Map, MAP]", "already listed"),
        ("terms: 'Map, Chart, Plan'", "its only term"),
    ],
)
def test_a_field_that_contradicts_itself(settings, words):
    (problem,) = lint_profile(parse_profile(f"fields:\n  dc.title:\n  local.kind: {{{settings}}}\n", "own"))
    assert problem.place == "local.kind"
    assert words in problem.text


@pytest.mark.parametrize(
    ("context", "words"),
    [
        ("when: {dc.type: Thesys}", "“Thesys” is not among the terms of dc.type"),
        ("when: {context: some}", "nothing else brings about"),
        ("when: {dc.type: Map, not: {dc.type: [Map, Thesis]}}", "rules out"),
        ("fields: {dc.type: {terms: [Thesis]}}", "The default “Map”"),
        ("fields: {dc.type: {obligation: not-used}}", "has a default, but it is not used"),
    ],
)
def test_a_context_that_cannot_work(context, words):
    text = f"fields:\n  dc.type: {{terms: [Map, Thesis], default: Map}}\ncontexts:\n  some: {{{context}}}\n"
    (problem,) = lint_profile(parse_profile(text, "own"))
    assert "the context some" in problem.place
    assert words in problem.text


def test_the_command_gives_the_line_and_fails(dublint):
    Path("own.yaml").write_text("fields:\n  dc.type:\n    terms: [Map]\n    examples: [Chart]\n")
    result = dublint("profile", "check", "own.yaml")
    assert result.exit_code == 1
    assert result.stdout.startswith("own.yaml, line 4: error: dc.type: The example “Chart”")


def test_a_field_whose_name_looks_misspelled():
    (problem,) = lint_profile(
        parse_profile("fields:\n  dc.titel: {obligation: required}\n  dc.tide: {label: Tide}\n", "own")
    )
    assert (problem.severity, problem.place, "dc.title?" in problem.text) == ("warning", "dc.titel", True)
