import re

from dublint.profile import Condition, Context, FieldSpec, Match, ProfileDocument, RuleSetting, parse_profile
from dublint.profile.schema import Kind, Obligation


def test_the_page_covers_the_whole_language(examples):
    page = (examples.parent / "docs/profiles.md").read_text(encoding="utf-8")
    sections = (ProfileDocument, FieldSpec, Context, Condition, Match, RuleSetting)
    words = [key for section in sections for key in section.settings if key != "values"]
    assert [
        word
        for word in (*words, *Kind.__args__, *Obligation.__args__)
        if not re.search(rf"\b{word}[`:]|: {word}$", page, re.M)
    ] == []


def test_the_pages_profiles_load(examples):
    page = (examples.parent / "docs/profiles.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```yaml\n(.*?)```", page, re.S)
    assert [len(parse_profile(block, "profiles.md").fields) for block in blocks] == [5, 1, 73]
