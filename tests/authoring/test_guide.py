from importlib.resources import files
from pathlib import Path

import pytest
from lxml import html
from markdown_it import MarkdownIt

from dublint.authoring import sentences
from dublint.authoring.exports import make_export
from dublint.profile import builtin_names, load_profile, parse_profile

STYLE = (files("dublint.authoring.exports") / "templates" / "guide.css").read_text(encoding="utf-8")
MARKUP = "<script>alert(1)</script> *a* [b](c) | &amp; _d_"


def guide_html(profile, contexts=()):
    return make_export(profile, "guide", Path("guide.html"), contexts).content.decode()


def guide_markdown(profile):
    return make_export(profile, "guide", Path("guide.md")).content.decode()


def entry(page, name):
    (article,) = page.xpath("//article[@id=$name]", name=name)
    return {row[0].text_content(): " ".join(row[1].text_content().split()) for row in article.find("dl")}


@pytest.mark.parametrize("name", builtin_names())
def test_every_field_has_an_entry_and_every_link_a_target(name):
    profile = load_profile(name)
    page = html.fromstring(guide_html(profile))
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {link.removeprefix("#") for link in page.xpath("//a/@href")} <= set(ids)
    assert len(page.xpath("//tbody/tr")) == len(profile.fields)
    assert all({"Obligation", "Repeatability"} <= entry(page, field).keys() for field in profile.fields)
    assert not page.xpath("//script | //@style | //link")
    assert [one.text for one in page.iter("style")] == [STYLE]


def test_an_entry_has_the_parts_of_a_printed_guideline():
    page = html.fromstring(guide_html(load_profile("snhu")))
    date = entry(page, "dc.date.issued")
    assert list(date) == [
        "Definition", "Rationale", "Constraints", "Examples", "Repeatability", "Obligation", "Usage notes",
        "Special cases",
    ]  # fmt: skip
    assert date["Obligation"] == "Required, unless Date created is given."
    assert "Theses and dissertations: Give the year alone." in date["Special cases"]
    assert "Yearbook" in entry(page, "dc.type")["Constraints"]


def test_a_guide_for_one_context(own):
    page = html.fromstring(guide_html(load_profile(own), ["gift"]))
    assert page.findtext(".//h1") == "Harbour College: Gifts"
    assert entry(page, "local.donor")["Obligation"] == "Required."


@pytest.mark.parametrize("render", [guide_html, lambda one: MarkdownIt().enable("table").render(guide_markdown(one))])
def test_a_profiles_text_stays_text(render):
    text = f"title: &t '{MARKUP}'\nfields:\n  dc.title: {{label: *t, guidance: *t, examples: [*t], terms: [*t]}}\n"
    page = html.fromstring(render(parse_profile(text, "odd")))
    assert not page.xpath("//script | //em | //a[not(starts-with(@href, '#'))]")
    assert page.text_content().count(MARKUP) >= 6
    assert len(page.xpath("//tbody/tr/*")) == 4


def test_the_suffix_chooses_markdown(export):
    export("cswr", "guide", "guide.md")
    assert Path("guide.md").read_text(encoding="utf-8").startswith("# Center for Southwest Research")


def test_a_rule_that_is_off_is_not_said():
    profile = parse_profile("fields:\n  dc.title: {max-length: 9, pattern: a, rules: {length: off}}\n", "own")
    assert sentences.constraints(profile, "dc.title") == ["Each value should match the pattern a."]


def test_an_unknown_target_names_the_nearest(dublint):
    result = dublint("profile", "export", "dc", "--to", "shacle", "-o", "out.ttl")
    assert result.exit_code == 2
    assert "“shacl”" in result.stderr
