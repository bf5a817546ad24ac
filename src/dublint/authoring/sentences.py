"""A profile in plain sentences. Guides, forms, comparisons and `profile show` all take their words from here."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dublint.checking.options import CheckOptions, rule_config_for
from dublint.model import DublintError, Severity
from dublint.profile import FieldSpec, Profile, templates
from dublint.profile.conditions import either, every, quoted
from dublint.profile.privacy import privacy_of
from dublint.profile.validation import suggest
from dublint.rules import all_rules
from dublint.rules.rule import FieldContext, RecordRule, ValueRule

MOST_TERMS_SAID = 8

OBLIGATIONS = {
    "required": "Required",
    "required-if-applicable": "Required if applicable",
    "recommended": "Recommended",
    "recommended-if-applicable": "Recommended if applicable",
    "optional": "Optional",
    "discouraged": "Best avoided",
    "not-used": "Not used",
}
_RULE_OF_OBLIGATION = {
    "required": "missing-required",
    "recommended": "missing-recommended",
    "discouraged": "discouraged-field",
    "not-used": "not-used",
}
_DATE_FORMS = {
    "edtf": "A date as YYYY, YYYY-MM or YYYY-MM-DD, with ~ for “about”, ? for doubt and / for a range (EDTF).",
    "edtf-level-2": "A date as YYYY, YYYY-MM or YYYY-MM-DD, or in any other form of EDTF, such as [1667,1668].",
    "w3cdtf": "A date as YYYY, YYYY-MM or YYYY-MM-DD, or a timestamp with its zone (W3CDTF).",
    "w3cdtf-or-range": "A date as YYYY, YYYY-MM or YYYY-MM-DD (W3CDTF), or two joined by / for a range.",
    "year-month-day": "A date as YYYY, YYYY-MM or YYYY-MM-DD.",
}
_PRECISIONS = {"year": "Give the year alone.", "month": "Give at least the month.", "day": "Give the full date."}
_KINDS = {
    "number": ("number-format", "A number, in digits."),
    "language": ("language-format", "A language's name or its ISO 639 code."),
    "language-code": ("language-format", "An ISO 639 language code, such as en or en_US."),
    "language-name": ("language-format", "A language's name, not its code."),
    "dspace-language": ("language-format", "A language code as DSpace stores it, such as en or en_US."),
    "media-type": ("media-type", "A registered media type, such as application/pdf."),
    "media-type-and-extent": ("media-type", "A registered media type, optionally followed by “[Extent]” and a size."),
    "file-size": ("file-size", "A whole number of bytes, or a length in minutes."),
    "uri": ("identifier-format", "One whole URI, with no spaces."),
    "handle": ("identifier-format", "A Handle."),
    "doi": ("identifier-format", "A DOI."),
    "orcid": ("identifier-format", "An ORCID iD with a correct check digit."),
    "isbn": ("identifier-format", "An ISBN with a correct check digit."),
    "issn": ("identifier-format", "An ISSN with a correct check digit."),
    "ismn": ("identifier-format", "An ISMN with a correct check digit."),
    "sici": ("identifier-format", "A SICI."),
}
_STYLE = {
    "name-order": "Write a person's name as “Last, First”.",
    "sentence-case": "Use sentence case.",
    "subtitle-spacing": "Put “ : ” before a subtitle.",
    "subtitle-case": "Start a subtitle with a small letter, unless it opens with a proper name.",
    "initial-article": "Leave out an initial article.",
    "capitalised": "Capitalise each main word.",
    "lower-case": "Write it in lower case.",
    "closing-punctuation": "Add no closing punctuation.",
    "hard-returns": "Leave no line breaks inside a paragraph.",
    "bullet-symbols": "Start each point of a list with a hyphen and a space.",
    "page-numbers": "Leave out page numbers.",
    "apa-citation": "Use APA style.",
    "software-version": "Name no version of a program.",
    "place-form": "Write a state of the USA with “(US)”, and a town there with its state's code.",
    "place-companion": "Give a town together with its state or country.",
    "subdivided-subject": "Enter each term alone, not in a string joined by “--”.",
    "differs-from-default": "Depart from the default only with reason.",
}
_LEVELS = {
    "object": ("page-level", "In a compound object, give it for the whole and not for the pages."),
    "page": ("page-level", "Give it only for the pages of a compound object."),
    "both": ("", "In a compound object, give it for the whole and for each page."),
}
_SLOTS = {
    "file.name": "the file's name",
    "file.stem": "the file's name without its extension",
    "file.size": "the file's size",
    "file.type": "the file's media type",
    "page": "the page's number",
    "citation.apa": "an APA reference",
}

# The topics that are about having the field at all, and those about its ties to other fields.
PRESENCE = ("obligation", "repeatable")
ACROSS_FIELDS = ("required-if", "only-if", "differs-from", "use-instead", "harvest-only")

SEVERITIES = {"error": "an error", "warning": "a warning", "note": "a note", None: "not reported"}


class Sentence(NamedTuple):
    """One thing that a profile says of one field."""

    topic: str  # the setting or optional rule that it puts into words
    text: str
    rule: str = ""  # the rule that holds records to it, if one does
    severity: Severity | None = None
    detail: object = None  # the setting itself, where the words only sum it up


def field_sentences(profile: Profile, name: str) -> list[Sentence]:
    """Everything that the profile asks of a field, its obligation and repeatability first.

    For the records of a context, pass `profile.within([context])`.
    """
    spec = profile.spec(name)
    said = []
    for one in (*_presence(profile, name), *_values(spec), *_style(profile, name), *_across_fields(profile, spec)):
        severity = severity_of(profile, one.rule, name) if one.rule else None
        if one.topic == "terms" and severity != "error":  # a list whose breach is no error is only to be preferred
            one = one._replace(text=one.text.replace("Use", "Prefer", 1))
        if severity or not one.rule:
            said.append(one._replace(severity=severity))
        elif one.topic in PRESENCE:
            said.append(one._replace(rule=""))
    return [*said, *_unchecked(profile, name)]


def constraints(profile: Profile, name: str) -> list[str]:
    """The field's sentences, apart from its obligation and repeatability."""
    return [one.text for one in field_sentences(profile, name) if one.topic not in PRESENCE]


def obligation(profile: Profile, name: str) -> str:
    """Whether a record needs the field, in a few words for a table or a badge."""
    spec = profile.spec(name)
    if spec.harvest_only:
        return "Harvested records only"
    if spec.use_instead:
        return OBLIGATIONS["not-used"]
    if spec.supplied:
        return "Supplied by the repository"
    is_conditional = spec.required_if and spec.obligation != "required"
    return "Required in some cases" if is_conditional else OBLIGATIONS[spec.obligation]


def definition(profile: Profile, name: str) -> str:
    """The field's own definition, or that of the shared field with its meaning."""
    return profile.spec(name).definition or (profile.shared or profile).spec(profile.meaning(name)).definition


def applies_to(profile: Profile, context: str) -> str:
    """A sentence that says when a context's rules apply."""
    condition = profile.contexts[context].when
    if condition is None:
        return f"These rules apply to batches that are checked with --context {context}."
    return f"These rules apply when {profile.describe(condition)}."


def context_sentences(profile: Profile, context: str) -> dict[str, list[Sentence]]:
    """What a context says that the profile itself does not, by field."""
    inside, entry = profile.within([context]), profile.contexts[context]
    names = [*profile.fields, *entry.fields] if entry.rules else entry.fields
    changes = {}
    for name in dict.fromkeys(name.lower() for name in names):
        usual = {one.topic: one for one in field_sentences(profile, name)}
        changed = []
        for one in field_sentences(inside, name):
            before = usual.pop(one.topic, None)
            if before and before.text == one.text and before.severity != one.severity:
                changed.append(one._replace(text=f"{one.text} Breaking this is {SEVERITIES[one.severity]}."))
            elif one != before:
                changed.append(one)
        changed += [Sentence(one.topic, f"This rule is lifted: {one.text}") for one in usual.values()]
        if changed:
            changes[name] = changed
    return changes


def context_rules(profile: Profile, context: str) -> list[str]:
    """A context's rules, one line for each field."""
    label = profile.within([context]).label
    return [f"{label(name)}: {joined(said)}" for name, said in context_sentences(profile, context).items()]


def severity_of(profile: Profile, rule: str, name: str | None = None) -> Severity | None:
    """How serious a finding of the rule is under the profile, in general or on one field. None if it is off."""
    config = rule_config_for(all_rules()[rule], profile, CheckOptions(), name)
    return config.severity if config else None


def joined(sentences: Iterable[Sentence]) -> str:
    """The sentences as one paragraph."""
    return " ".join(one.text for one in sentences)


def _checked(rule: str, text: str, detail: object = None) -> Sentence:
    """The sentence for a setting that has the name of the rule which checks it."""
    return Sentence(rule, text, rule, detail=detail)


def _presence(profile: Profile, name: str) -> Iterator[Sentence]:
    spec = profile.spec(name)
    text = OBLIGATIONS[spec.obligation]
    if others := [profile.label(other) for other in spec.one_of if other != name]:
        text += f", unless {either(others)} is given"
    supplied = " The repository supplies it." if spec.supplied else ""
    moved = spec.obligation in ("not-used", "discouraged") and (spec.use_instead or spec.harvest_only)
    yield Sentence("obligation", f"{text}.{supplied}", "" if moved else _RULE_OF_OBLIGATION.get(spec.obligation, ""))
    if spec.repeatable:
        yield Sentence("repeatable", "Repeatable.")
    else:
        yield Sentence("repeatable", "Not repeatable.", "not-repeatable")


def _values(spec: FieldSpec) -> Iterator[Sentence]:
    if spec.kind == "date":
        yield Sentence("kind", _DATE_FORMS[spec.date_form], "date-format")
    elif spec.kind in _KINDS:
        rule, text = _KINDS[spec.kind]
        yield Sentence("kind", text, rule)
    if spec.date_precision:
        yield _checked("date-precision", _PRECISIONS[spec.date_precision])
    if spec.handle_prefix:
        yield _checked("handle-prefix", f"A Handle under the prefix {spec.handle_prefix}.")
    yield from _terms(spec)
    if spec.pattern:
        wanted = spec.pattern_hint.rstrip(".") or f"match the pattern {spec.pattern}"
        yield _checked("pattern", f"Each value should {wanted}.", spec.pattern)
    if limits := [f"at {word} {n:,}" for word, n in (("least", spec.min_length), ("most", spec.max_length)) if n]:
        yield _checked("length", f"Use {every(limits)} characters.")
    if spec.ends_with:
        yield _checked("ends-with", f"Close with {either(quoted(spec.ends_with))}.")
    if spec.must_mention:
        yield _checked("must-mention", f"Its values mention {every(quoted(spec.must_mention))}.")


def _terms(spec: FieldSpec) -> Iterator[Sentence]:
    if len(spec.terms) > MOST_TERMS_SAID:
        yield Sentence("terms", f"Use one of its {len(spec.terms):,} terms.", "unknown-term", detail=set(spec.terms))
    elif spec.terms:
        yield Sentence("terms", f"Use {either(quoted(spec.terms))}.", "unknown-term")
    if spec.discouraged_terms:
        yield Sentence("discouraged-terms", f"Avoid {every(quoted(spec.discouraged_terms))}.", "discouraged-term")
    if len(spec.variants) > MOST_TERMS_SAID:
        text = f"Use the preferred form, not any of {len(spec.variants):,} others."
        yield Sentence("variants", text, "variant-term", detail=spec.variants)
    elif spec.variants:
        avoided: dict[str, list[str]] = {}
        for variant, term in spec.variants.items():
            avoided.setdefault(term, []).append(variant)
        text = " ".join(f"Write “{term}”, not {either(quoted(others))}." for term, others in avoided.items())
        yield Sentence("variants", text, "variant-term")


def _style(profile: Profile, name: str) -> Iterator[Sentence]:
    """Each optional rule is asked whether it applies here, so that the words can't drift from the checks."""
    spec, rules = profile.spec(name), all_rules()
    for rule in (rules[one] for one in dict.fromkeys([*_STYLE, *rules])):
        if rule.opt_in and isinstance(rule, ValueRule | RecordRule) and severity_of(profile, rule.name, name):
            field_context = FieldContext(name, spec, profile, asked_for=rule.name in spec.rules)
            if rule.build(field_context):
                yield _checked(rule.name, _STYLE.get(rule.name, f"This is a fault: {rule.summary}"))


def _across_fields(profile: Profile, spec: FieldSpec) -> Iterator[Sentence]:
    if spec.required_if and spec.obligation != "required":
        yield Sentence("required-if", f"Required when {profile.describe(spec.required_if)}.", "missing-required")
    if spec.only_if:
        yield _checked("only-if", f"Use it only when {profile.describe(spec.only_if)}.")
    if spec.differs_from:
        yield _checked("differs-from", f"Give it only when it differs from {profile.label(spec.differs_from)}.")
    instead = f"Use {profile.label(spec.use_instead)} instead." if spec.use_instead else ""
    if spec.harvest_only:
        yield _checked("harvest-only", f"Only harvested records may have it. {instead}".strip())
    elif instead:
        yield _checked("use-instead", instead)
    if spec.must_include:
        wanted = quoted(_in_words(profile, one) for one in spec.must_include)
        yield _checked("must-include", f"Include {every(wanted)}.")
    if spec.level:
        rule, text = _LEVELS[spec.level]
        yield Sentence("level", text, rule)
    if spec.page_template:
        yield Sentence("page-template", f"For a page, write “{_in_words(profile, spec.page_template)}”.", "page-title")


def _unchecked(profile: Profile, name: str) -> Iterator[Sentence]:
    """The settings that no rule holds records to."""
    spec = profile.spec(name)
    if spec.repeatable and (separator := profile.separator(name)):
        yield Sentence("separator", f"In one cell, separate its values with “{separator}”.")
    if spec.default:
        yield Sentence("default", f"The default is “{spec.default}”" + "." * (not spec.default.endswith(".")))
    if spec.template:
        yield Sentence("template", f"It can be filled in as “{_in_words(profile, spec.template)}”.")
    if spec.never_merge:
        yield Sentence("never-merge", "Older forms of a name are kept as they are.")
    if privacy_of(profile).hides_field(name):
        yield Sentence("private", "It is private, and is not shown to the public.")
    elif spec.private is False:
        yield Sentence("private", "It is shown to the public.")


def _in_words(profile: Profile, template: str) -> str:
    def named(slot: str) -> str:
        if slot.startswith("object."):
            return f"<the object's {profile.label(slot.removeprefix('object.'))}>"
        return f"<{_SLOTS.get(slot) or profile.label(slot)}>"

    return templates.render(template, named) or template


def profile_outline(profile: Profile) -> Iterator[str]:
    """A profile's fields and contexts, as lines for a terminal."""
    yield from (profile.title, *_wrapped(profile.document.description), "")
    rows = [
        (profile.spelling(name), spec.label or name, obligation(profile, name), "" if spec.repeatable else "one value")
        for name, spec in profile.fields.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
    for name in profile.contexts:
        yield from ("", f"Context {name}: {profile.context_title(name)}", *_wrapped(applies_to(profile, name), 2))
        for rule in context_rules(profile, name):
            yield from _wrapped(rule, 4)
    yield from ("", f"For all about one field: dublint profile show {profile.name} FIELD")


def field_outline(profile: Profile, heading: str) -> Iterator[str]:
    """All that a profile says of the field with this name or label, as lines for a terminal."""
    name = profile.field_for(heading)
    if name not in profile.fields:
        choices = [*profile.fields, *map(profile.label, profile.fields)]
        raise DublintError(f"The profile {profile.name} has no field “{heading}”.{suggest(heading, choices)}")
    spec = profile.fields[name]
    yield f"{profile.label(name)} ({profile.spelling(name)})"
    parts = {
        "Definition": [spec.definition],
        "Why": [spec.rationale],
        "Guidance": [spec.guidance],
        "Rules": [sentence.text for sentence in field_sentences(profile, name)],
        "Terms": ["; ".join(spec.terms)],
        "Examples": [line for example in spec.examples for line in example.splitlines()],
        "Other column headings": [", ".join(spec.columns)],
    }
    for title, texts in parts.items():
        if any(texts):
            yield from ("", title, *(line for text in texts for line in _wrapped(text, 2)))


def _wrapped(text: str, indent: int = 0) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False)
