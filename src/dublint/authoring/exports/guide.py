"""The published guidelines: one HTML page, or Markdown."""

import re
from typing import NamedTuple

from dublint.authoring import sentences
from dublint.authoring.exports.base import ExportedFile
from dublint.io.xml.markup import legal
from dublint.profile import FieldSpec, Profile

MOST_TERMS_PRINTED = 500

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


class _Case(NamedTuple):
    """What one context says of one field."""

    chapter: "_Chapter"
    field: str
    label: str
    rules: str
    terms: tuple[str, ...]  # if it has a long list of its own
    examples: tuple[str, ...]


class _Entry:
    """What the guide says of one field."""

    def __init__(self, profile: Profile, name: str, chapters: list["_Chapter"]) -> None:
        spec, said = profile.fields[name], sentences.field_sentences(profile, name)
        self.name, self.spec, self.spelling, self.label = name, spec, profile.spelling(name), profile.label(name)
        self.definition = sentences.definition(profile, name)
        self.status = sentences.obligation(profile, name)
        in_full = sentences.joined(one for one in said if one.topic in _OF_OBLIGATION)
        self.obligation = f"{self.status}." if spec.harvest_only or spec.use_instead else in_full
        # The sentence about the terms comes last, to lead into their list.
        own = [one for one in said if one.topic not in (*_OF_OBLIGATION, "repeatable")]
        self.constraints = [one.text for one in sorted(own, key=lambda one: one.topic == "terms")]
        self.terms = _long_list(spec)
        topics = (*sentences.ACROSS_FIELDS, *(["obligation"] if spec.one_of else []))
        self.across_fields = sentences.joined(one for one in said if one.topic in topics)
        self.cases = [case for chapter in chapters for case in chapter.cases if case.field == name]


class _Chapter:
    """What the guide says of one context."""

    def __init__(self, profile: Profile, name: str) -> None:
        context, inside = profile.contexts[name], profile.within([name])
        self.name, self.title, self.description = name, profile.context_title(name), context.description
        self.applies = sentences.applies_to(profile, name)
        self.cases = []
        said = sentences.context_sentences(profile, name)
        for field in dict.fromkeys([*map(str.lower, context.fields), *said]):
            usual, here = profile.spec(field), inside.spec(field)
            own = [text for key in ("definition", "guidance") if (text := getattr(here, key)) != getattr(usual, key)]
            rules = " ".join([*(one.text for one in said.get(field, ())), *own])
            terms = _long_list(here) if here.terms != usual.terms else ()
            examples = here.examples if here.examples != usual.examples else ()
            if rules or examples or field not in profile.fields:
                self.cases.append(_Case(self, field, inside.label(field), rules or "Optional.", terms, examples))


def guide(profile: Profile, suffix: str) -> ExportedFile:
    """The guide as Markdown if the suffix asks for that, and otherwise as a web page that needs no other file."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    is_markdown = suffix in (".md", ".markdown")
    environment = Environment(
        loader=PackageLoader("dublint.authoring.exports"),
        autoescape=not is_markdown,
        finalize=_as_markdown if is_markdown else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["slug"] = lambda name: re.sub(r"[^\w.-]", lambda found: f"-{ord(found[0]):x}-", name)
    chapters = [chapter for name in profile.contexts if (chapter := _Chapter(profile, name)).cases]
    entries = [_Entry(profile, name, chapters) for name in profile.fields]
    statuses = {entry.status for entry in entries}
    text = environment.get_template("guide.md" if is_markdown else "guide.html").render(
        profile=profile,
        entries=entries,
        chapters=chapters,
        ties=[entry for entry in entries if entry.across_fields],
        meanings={status: meaning for status, meaning in _MEANINGS.items() if status in statuses},
        most_terms=MOST_TERMS_PRINTED,
    )
    return ExportedFile(legal(text).encode(), [])


def _long_list(spec: FieldSpec) -> tuple[str, ...]:
    """The terms, if they are too many for a sentence."""
    return spec.terms if len(spec.terms) > sentences.MOST_TERMS_SAID else ()


def _as_markdown(value: object) -> str:
    """Text that Markdown shows as it is, on one line so that it stays in its cell or list item."""
    text = re.sub(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|^[-+=]", r"\\\g<0>", str(value).strip())
    text = re.sub(r"^(\d+)([.)])(?=\s|$)", r"\1\\\2", text)
    text = re.sub(r"&(?=#?\w+;|\\#)", "&amp;", text).replace("<", "&lt;").replace(">", "&gt;")
    return "<br>".join(text.splitlines())
