"""The published guidelines: one HTML page, or Markdown."""

import re
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from dublint.authoring import sentences
from dublint.authoring.narrowing import narrowed
from dublint.authoring.omissions import context_title
from dublint.formats.documents.carrying import legal
from dublint.profile import FieldSpec, Profile

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_TERMS_PRINTED = 500

_PAGES = Path(__file__).parent / "pages"
STYLE = (_PAGES / "guide.css").read_text(encoding="utf-8")

_OF_OBLIGATION = ("obligation", "required-if")
_MEANINGS = {
    "Required": "Every record has it.",
    "Required in some cases": "Its entry says when a record must have it.",
    "Required if applicable": "Give it whenever the item has one.",
    "Recommended": "Give it if you can.",
    "Recommended if applicable": "Give it if the item has one and you can.",
    "Optional": "Give it where it helps a reader.",
    "Supplied by the repository": "Leave it empty. It is added on deposit.",
    "Harvested records only": "Only records that come from another repository have it.",
    "Best avoided": "Use a more exact field if one fits.",
    "Not used": "Leave it empty.",
}


class Case(NamedTuple):
    """What one context says of one field."""

    context: str
    title: str
    field: str
    label: str
    rules: str
    terms: tuple[str, ...]  # if it has a long list of its own
    examples: tuple[str, ...]


class Entry(NamedTuple):
    name: str
    spelling: str
    label: str
    spec: FieldSpec
    definition: str
    status: str
    obligation: str
    constraints: list[str]
    terms: tuple[str, ...]  # if they are too many for a sentence
    cases: list[Case]


class Chapter(NamedTuple):
    name: str
    title: str
    description: str
    applies: str
    cases: list[Case]


def guide_html(profile: Profile, contexts: Collection[str] = ()) -> str:
    return _rendered("guide.html", narrowed(profile, contexts))


def guide_markdown(profile: Profile, contexts: Collection[str] = ()) -> str:
    return _rendered("guide.md", narrowed(profile, contexts))


def _rendered(page: str, profile: Profile) -> str:
    chapters = [chapter for name in profile.contexts if (chapter := _chapter(profile, name)).cases]
    cases = [case for chapter in chapters for case in chapter.cases]
    entries = [_entry(profile, name, cases) for name in profile.fields]
    statuses = {entry.status for entry in entries}
    text = (
        _environment(page.endswith(".md"))
        .get_template(page)
        .render(
            profile=profile,
            style=STYLE,
            entries=entries,
            chapters=chapters,
            ties=[(entry, said) for entry in entries if (said := _ties(profile, entry.name))],
            meanings={status: meaning for status, meaning in _MEANINGS.items() if status in statuses},
            most_terms=MOST_TERMS_PRINTED,
        )
    )
    return legal(text)


def _entry(profile: Profile, name: str, cases: list[Case]) -> Entry:
    spec, said = profile.fields[name], sentences.field_sentences(profile, name)
    status = sentences.obligation(profile, name)
    ruled_out = spec.harvest_only or spec.use_instead
    return Entry(
        name,
        profile.spelling(name),
        profile.label(name),
        spec,
        sentences.definition(profile, name),
        status,
        f"{status}." if ruled_out else sentences.joined(one for one in said if one.topic in _OF_OBLIGATION),
        _constraints(said),
        _long_list(spec),
        [case for case in cases if case.field == name],
    )


def _constraints(said: list[sentences.Sentence]) -> list[str]:
    """The sentence about the terms comes last, to lead into their list."""
    own = [one for one in said if one.topic not in (*_OF_OBLIGATION, "repeatable")]
    return [one.text for one in sorted(own, key=lambda one: one.topic == "terms")]


def _long_list(spec: FieldSpec) -> tuple[str, ...]:
    return spec.terms if len(spec.terms) > sentences.MOST_TERMS_SAID else ()


def _ties(profile: Profile, name: str) -> str:
    topics = (*sentences.ACROSS_FIELDS, *(["obligation"] if profile.fields[name].one_of else []))
    return sentences.joined(one for one in sentences.field_sentences(profile, name) if one.topic in topics)


def _chapter(profile: Profile, name: str) -> Chapter:
    context, inside, title = profile.contexts[name], profile.within([name]), context_title(profile, name)
    said = sentences.context_sentences(profile, name)
    cases = []
    for field in dict.fromkeys([*map(str.lower, context.fields), *said]):
        usual, here = profile.spec(field), inside.spec(field)
        own = [getattr(here, key) for key in ("definition", "guidance") if getattr(here, key) != getattr(usual, key)]
        rules = " ".join([*(one.text for one in said.get(field, ())), *own])
        terms = _long_list(here) if here.terms != usual.terms else ()
        examples = here.examples if here.examples != usual.examples else ()
        if rules or examples or field not in profile.fields:
            cases.append(Case(name, title, field, inside.label(field), rules or "Optional.", terms, examples))
    return Chapter(name, title, context.description, sentences.applies_to(profile, name), cases)


@cache
def _environment(markdown: bool) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_PAGES),
        autoescape=not markdown,
        finalize=_as_markdown if markdown else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["slug"] = lambda name: re.sub(r"[^\w.-]", lambda found: f"-{ord(found[0]):x}-", name)
    return environment


def _as_markdown(value: object) -> str:
    """Text that Markdown shows as it is, on one line so that it stays in its cell or list item."""
    text = re.sub(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|^[-+=]", r"\\\g<0>", str(value).strip())
    text = re.sub(r"^(\d+)([.)])(?=\s|$)", r"\1\\\2", text)
    text = re.sub(r"&(?=#?\w+;|\\#)", "&amp;", text).replace("<", "&lt;").replace(">", "&gt;")
    return "<br>".join(text.splitlines())
