import json
import pickle

import jsonschema
import pytest
import yaml

from dublint.model import DublintError, Record, Value
from dublint.plugin_loader import profile_files
from dublint.profile import builtin_names, load_profile, parse_profile
from dublint.profile.patterns import matches
from dublint.profile.schema import json_schema


def refusal(text):
    with pytest.raises(DublintError) as raised:
        parse_profile(text, "ours.yaml")
    return str(raised.value)


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("fields:\n  dc.title:\n    obligaton: required", 3, "Did you mean “obligation”?"),
        ("fields:\n  dc.title:\n    required: yes", 3, "Did you mean “obligation”?"),
        ("fields:\n  dc.title:\n    obligation: mandatory", 3, "Did you mean “required”?"),
        ("fields:\n  dc.title:\n    kind: titel", 3, "Did you mean “title”?"),
        ("fields:\n  dc.title:\n    repeatable: maybe", 3, "takes yes or no"),
        ("fields:\n  dc.title:\n    pattern: '(a'", 3, "not a regular expression"),
        ("fields:\n  dc.title:\n    pattern: '((a{99}){99}){99}'", 3, "at most 100,000 repeats"),
        ("fields:\n  dc.title:\n    differs-from: dc.titel", 3, "Did you mean “dc.title”?"),
        ("fields:\n  dc.title:\n    template: '{file.nme}'", 3, "Did you mean “file.name”?"),
        ("fields:\n  dc.title:\n    only-if: {context: etd}", 3, "no context “etd”"),
        ("fields:\n  dc.title:\n    only-if:\n      hass: dc.type", 4, "Did you mean “has”?"),
        ("fields:\n  dc.title:\n    only-if:\n      dc.type: {contans: x}", 4, "Did you mean “contains”?"),
        ("fields:\n  dc.title:\n    terms-file: /etc/hostname", 3, "can't read other files"),
        ("fields:\n  title:", 2, "Did you mean “dc.title”?"),
        ("fields:\n  dc.title:\n  dc.title:", 3, "already given on line 2"),
        ("title: Ours\nrules:\n  date-formt: error", 3, "Did you mean “date-format”?"),
        ("rules:\n  date-format: eror", 2, "Did you mean “error”?"),
        ("title: Ours\nextends: snuh", 2, "Did you mean “snhu”?"),
        ("extends: other.yaml", 1, "not a built-in profile"),
        ("fields:\n\tdc.title:", 2, "not tabs"),
        ("title: Ours: a guide", 1, "single quotes"),
        ("dublint: 2", 1, "newer Dublint"),
        ("a: " + "[" * 100, 1, "nested more than"),
    ],
)
def test_a_mistake_names_its_line_and_the_nearest_word(text, line, says):
    message = refusal(text)
    assert message.startswith(f"ours.yaml, line {line}: ")
    assert says in message


def test_every_mistake_is_listed_at_once():
    assert len(refusal("fields:\n  dc.title:\n    kind: x\n    level: y\n    labl: z").splitlines()) == 3


def test_aliases_can_not_expand_without_limit():
    levels = "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 10))
    assert "expands past the limit" in refusal(f"a0: &a0 x\n{levels}")


def test_a_runaway_pattern_is_stopped():
    with pytest.raises(DublintError, match="took over"):
        matches(r"(a|aa)+$", "a" * 200 + "b", whole=True)


def test_every_scalar_stays_text():
    profile = parse_profile("fields:\n  dc.language:\n    terms: [no, null, 2001.10, 007]\n    default: no", "ours")
    assert profile.fields["dc.language"].terms == ("no", "null", "2001.10", "007")
    assert profile.fields["dc.language"].default == "no"


def test_extends_overrides_single_settings():
    profile = parse_profile(
        "extends: snhu\nfields:\n  DC.Title: {repeatable: yes, rules: {sentence-case: {fix: off}}}\n"
        "  dc.type:\n    terms:\n  dc.digSpecs: off\ncontexts:\n  observer: off",
        "ours.yaml",
    )
    title = profile.fields["dc.title"]
    assert (title.repeatable, title.obligation) == (True, "required")
    assert (title.rules["sentence-case"].severity, title.rules["sentence-case"].fix) == ("warning", "off")
    assert profile.fields["dc.type"].terms == ()
    assert "dc.digspecs" not in profile.fields
    assert "observer" not in profile.contexts
    assert profile.title == "ours"


def test_files_extend_files_but_not_themselves(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/types.txt").write_text("# Genres\nBook\nCarte postale\n", encoding="utf-16")
    (tmp_path / "base/library.yaml").write_text("fields:\n  dc.type: {terms-file: types.txt}")
    (tmp_path / "project.yaml").write_text("extends: base/library.yaml")
    assert load_profile(tmp_path / "project.yaml").fields["dc.type"].terms == ("Book", "Carte postale")
    (tmp_path / "base/library.yaml").write_text("extends: ../project.yaml")
    with pytest.raises(DublintError, match=r"library\.yaml, line 1: .*extending itself"):
        load_profile(tmp_path / "project.yaml")


def test_a_field_takes_its_kind_and_label_from_the_shared_one():
    profile = parse_profile("fields:\n  dc.date.issued:\n  local.supervisor: {means: dc.contributor.advisor}", "ours")
    assert (profile.fields["dc.date.issued"].kind, profile.label("dc.date.issued")) == ("date", "Date issued")
    assert profile.fields["local.supervisor"].kind == "name"
    assert profile.spec("dc.title").obligation == "optional"


@pytest.mark.parametrize(
    ("name", "heading", "field"),
    [
        ("dc", " DC.Title ", "dc.title"),
        ("dc", "dc:title", "dc.title"),
        ("dc", "date_issued", "dc.date.issued"),
        ("dc", "Author(s)", "dc.contributor.author"),
        ("dc", "Box", None),
        ("snhu", "Accession No.", "dc.identifier.accession"),
        ("snhu", "Subject", "dc.subject.other"),
        ("galileo", "Advisor", "dc.description.advisor"),
        ("cswr", "RIGHTS MANAGEMENT", "dc.rights"),
    ],
)
def test_headings(name, heading, field):
    assert load_profile(name).field_for(heading) == field


def test_contexts_follow_from_conditions_and_from_each_other():
    profile = load_profile("snhu")
    thesis = Record({"dc.type": [Value(" thesis ")]})
    assert profile.contexts_of(thesis) == {"student-work", "thesis"}
    assert profile.contexts_of(Record(), ["gallery"]) == {"gallery", "non-textual"}


def test_a_context_by_collection_knows_its_oai_set():
    profile = parse_profile("contexts:\n  maps: {when: {collection: 10474/7}}", "ours")
    for collections, expected in ((("10474/7",), {"maps"}), (("col_10474_7",), {"maps"}), (("10474/70",), set())):
        assert profile.contexts_of(Record(collections=collections)) == expected


def test_the_editions_have_their_guidelines_fields():
    assert [len(load_profile(name).fields) for name in ("snhu", "snhu-2010", "cswr")] == [38, 32, 18]


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_profiles(name):
    profile = load_profile(name)
    assert pickle.loads(pickle.dumps(profile)).fields == profile.fields
    jsonschema.validate(yaml.safe_load(profile_files()[name].read_bytes()), json_schema())


@pytest.mark.parametrize("text", ["fields: {dc.title: {kind: titel}}", "rules: {date-formt: error}", "feilds: {}"])
def test_the_json_schema_rejects_mistakes(text):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(text), json_schema())


def test_the_shipped_json_schema_is_current():
    assert json.loads((profile_files()["dc"].parents[1] / "profile.schema.json").read_bytes()) == json_schema(), (
        "run: make docs"
    )


@pytest.mark.parametrize(
    ("text", "terms", "variants"),
    [
        ("sep=;\nLind, Ada;Ada Lind\n", ["Lind, Ada"], {"Ada Lind": "Lind, Ada"}),
        ("Our names, 2024\n\nTerm;Variants\nLind, Ada;Ada Lind\n", ["Lind, Ada"], {"Ada Lind": "Lind, Ada"}),
        ("Name\nLind, Ada\nPen\u0303a,\xa0Ina\n", ["Lind, Ada", "Peña, Ina"], {}),
        ("Prefabricated houses\nNames\n", ["Prefabricated houses", "Names"], {}),
    ],
)
def test_a_term_list_as_a_spreadsheet_saves_it(tmp_path, text, terms, variants):
    (tmp_path / "terms.csv").write_text(text, encoding="utf-8")
    spec = parse_profile("fields:\n  dc.subject: {terms-file: terms.csv}", "own", tmp_path).spec("dc.subject")
    assert (list(spec.terms), spec.variants) == (terms, variants)


def test_a_term_list_in_a_workbook_is_refused(tmp_path):
    with pytest.raises(DublintError, match="Save them as CSV"):
        parse_profile("fields:\n  dc.subject: {terms-file: terms.xlsx}", "own", tmp_path)


def test_a_profile_that_was_pasted_from_a_web_page():
    profile = parse_profile("fields:\n\xa0\xa0dc.type:\n\xa0\xa0\xa0\xa0terms:\xa0[The\u0300se]\n", "own")
    assert profile.spec("dc.type").terms == ("Thèse",)


@pytest.mark.parametrize("setting", ["terms: [\ufa19田]", "terms-file: terms.txt"])
def test_a_term_keeps_the_variant_ideograph_that_values_keep(tmp_path, setting):
    (tmp_path / "terms.txt").write_text("\ufa19田\n", encoding="utf-8")
    spec = parse_profile(f"fields:\n  dc.subject:\n    {setting}", "own", tmp_path).spec("dc.subject")
    assert list(spec.terms) == ["\ufa19田"]


def test_a_misspelled_name_can_not_be_switched_off():
    with pytest.raises(DublintError, match=r"line 3: .* Did you mean “gallery”"):
        parse_profile("extends: snhu\ncontexts:\n  galery: off\n", "own")
