import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from dublint.authoring.draft import Noted, ProfileDraft, standalone_yaml
from dublint.profile import builtin_names, load_profile, parse_profile

AWKWARD = st.sampled_from(["no", "2001.10", "a: b", "a #b", "- a", "~", "word " * 40, "word " * 40 + "end", "'", "a,b"])
TEXT = st.text(min_size=1) | AWKWARD


@given(TEXT, TEXT)
def test_any_text_is_read_back_as_written(text, note):
    settings = {"guidance": Noted(text, note), "terms": [text, note], "variants": {text: note}}
    draft = ProfileDraft(note, {"fields": {"dc.title": settings | {"label": Noted(text, note, proposed=True)}}}, [text])
    spec = draft.load().fields["dc.title"]
    assert (spec.guidance, spec.terms, spec.variants, spec.label) == (text, (text, note), {text: note}, "Title")
    assert yaml.safe_load(draft.text())["fields"]["dc.title"]["terms"] == [text, note]


@pytest.mark.parametrize("name", builtin_names()[1:])
def test_a_profile_written_out_whole_is_the_same_profile(name):
    profile = load_profile(name)
    again = parse_profile(standalone_yaml(profile), "again")
    assert again.document.replace(extends=None) == profile.document.replace(extends=None)


def test_a_setting_that_a_context_undoes_stays_undone():
    text = "fields:\n  dc.title: {pattern: a}\ncontexts:\n  free:\n    fields:\n      dc.title:\n        pattern:\n"
    again = parse_profile(standalone_yaml(parse_profile(text, "own")), "again")
    assert (again.fields["dc.title"].pattern, again.within(["free"]).fields["dc.title"].pattern) == ("a", None)


@pytest.mark.parametrize("options", [(), ("--extends", "georgetown")])
def test_a_new_profile_is_sound_with_or_without_its_proposals(options, dublint):
    assert dublint("profile", "new", *options, "-o", "new.yaml").exit_code == 0
    assert dublint("profile", "check", "new.yaml", "--strict").exit_code == 0
    head, mark, body = Path("new.yaml").read_text(encoding="utf-8").partition("dublint: 1")
    Path("new.yaml").write_text(head + mark + re.sub(r"(?m)^( *)# ", r"\1", body), encoding="utf-8")
    assert dublint("profile", "check", "new.yaml", "--strict").exit_code == 0
    assert "local.box" in load_profile("new.yaml").fields


def test_a_file_is_extended_from_another_folder(own, dublint):
    Path("projects").mkdir()
    dublint("profile", "new", "--extends", own, "-o", "projects/maps.yaml")
    assert load_profile("projects/maps.yaml").fields == load_profile(own).fields


def test_an_existing_profile_is_replaced_only_when_asked(own, dublint):
    before = Path(own).read_bytes()
    assert "--force" in dublint("profile", "new", "-o", own).stderr
    assert dublint("profile", "new", "-o", own, "--extends", own, "--force").exit_code == 2
    assert Path(own).read_bytes() == before
    assert dublint("profile", "new", "-o", own, "--force").exit_code == 0
