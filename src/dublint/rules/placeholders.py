"""Placeholders and test values in any field."""

import re

from dublint.model import Severity
from dublint.profile import element_of
from dublint.rules.damage import IDENTIFIER_KINDS, PLACEHOLDER
from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, suggested, value_rule
from dublint.values.placeholders import PlaceholderKind, phrases, placeholder_kind, plain_words

_WORDED_KINDS = ("title", "prose", "name", "organization", "subject")
_SAY_NOTHING = ("nothing", "marks", "no summaries")  # so that nothing is lost by removing them
_PLAINLY_A_TEST = re.compile(r"\btest\W+(?:dc|test\b|subject$|keyword)|test\d", re.I)
_INITIALS = re.compile(r"[A-Z]\.\s?[A-Z]\.?")


@value_rule(
    "placeholder-text",
    "warning",
    fails("dc.publisher", "N/A", ""),
    fails("dc.creator", "unknown"),
    fails("dc.description.abstract", "No abstract provided.", ""),
    fails("dc.title", "Test item 2"),
    fails("dc.title", "[Enter your title here]"),
    passes("dc.title", "Untitled"),
    passes("dc.title", "Test scores in rural schools"),
    passes("dc.creator", "Anonymous"),
    passes("dc.description", "Photographer unknown."),
    heuristic=True,
    aspect="completeness",
)
def placeholder_text(field: FieldContext) -> ValueCheck:
    """A value only stands in for one: “n/a”, “unknown”, “no abstract”, a dash, “test”, or a form's own directions.

    It is shown, indexed and harvested as if it were real, and it hides the gap from anyone who looks for empty fields.
    Where the word may be meant, as “Unknown” may in a title or “[s.n.]” under a cataloguing code, this is a note. If
    your guidelines prescribe such a value, give it among the field's `examples` or `terms`, and it is left alone.
    """
    is_needed = field.spec.obligation == "required" or field.spec.kind == "title"
    advice = "enter the real value" if is_needed else "enter the real value, or leave it empty"
    has_own_rule = field.spec.kind in ("date", *IDENTIFIER_KINDS)

    def check(text: str) -> Problem | None:
        if not (kind := placeholder_kind(text)) or (has_own_rule and PLACEHOLDER.fullmatch(text.strip("[](). "))):
            return None
        if not (severity := _severity(kind, text, field)):
            return None
        if kind in ("test", "keys"):
            problem = f"{field.label} looks like a test entry"
            return Problem(problem, f"{advice}; if the whole record is a test, withdraw it", at_most=severity)
        if kind in ("template", "label"):
            return Problem(f"{field.label} holds a template's own words", advice, at_most=severity)
        can_go = kind in _SAY_NOTHING and severity == "warning" and not is_needed and "?" not in text
        return Problem(f"{field.label} holds a placeholder", advice, suggested() if can_go else None, at_most=severity)

    return check


def _severity(kind: PlaceholderKind, text: str, field: FieldContext) -> Severity | None:
    """How sure it is that such words are a fault in this field. None where they are as likely to be meant."""
    holds, said = field.spec.kind, plain_words(text)
    is_known = field.profile.knows(field.name) or holds != "text"
    meaning = field.profile.meaning(field.name)
    is_rights = element_of(meaning) == "dc.rights" or "rights" in meaning
    match kind:
        case "test" | "keys":
            return _severity_of_test(kind, text, field)
        case "label":
            return "warning" if _is_own_label(said, text, field) else None
        case "no titles" if holds == "title":
            return "warning"
        case "no summaries":
            return None if holds == "title" else "warning"
        case "no titles" | "no fields":
            # “Photographer unknown” is a true remark in a description, and “No name” is a title.
            is_about_field = not set(said.split()).isdisjoint(plain_words(field.label).split())
            return "warning" if holds in ("name", "organization", "subject") else "note" if is_about_field else None
        case "none" if said == "na" and (holds == "subject" or holds not in _WORDED_KINDS):
            return None  # North America, Namibia, Nauruan
        case "none" if not is_known or (is_rights and holds != "name"):
            return None
        case "unknown" if said == "undetermined" and "language" in holds:
            return None  # it is the name of the code und
        case "crosses" if text.isupper() and (holds not in _WORDED_KINDS or len(text) < len("XXXX")):
            return None  # a Roman numeral
        case "crosses":
            return "warning" if is_known else "note"
        case "elsewhere":
            return "note"
        case "template" if holds == "title" and said.rpartition(" ")[2] in phrases("fields"):
            return None  # “Choose a name”
        case "convention":
            return "note" if holds in ("name", "organization", "subject") else None
        case "nothing" | "reminder" if _INITIALS.fullmatch(text) or (holds == "subject" and text in ("TBA", "TBD")):
            return "note" if holds != "subject" and said == "n a" else None
        case "reminder" | "template" if holds != "title" or len(said) <= len("tbd") or kind == "template":
            return "warning"
    may_be_meant = holds == "title" and kind != "marks" and said != "n a"
    return "note" if may_be_meant or not is_known or (is_rights and kind == "unknown") else "warning"


def _severity_of_test(kind: PlaceholderKind, text: str, field: FieldContext) -> Severity | None:
    holds, said = field.spec.kind, plain_words(text)
    if kind == "keys" or _PLAINLY_A_TEST.search(text):
        return "warning" if holds in _WORDED_KINDS else "note"
    if holds in ("subject", "text"):
        # Tests are a subject and a type of item, and so are test items. “Deneme” is also an essay.
        return "note" if said == "test" and field.profile.meaning(field.name) != "dc.type" and holds == "text" else None
    return "warning" if said.startswith(("test", "this")) or (holds == "name" and "test" in said) else "note"


def _is_own_label(said: str, text: str, field: FieldContext) -> bool:
    """Whether the value is the field's own name, as “Author 1” is in a template. A page may be called “Title”."""
    meaning = field.profile.meaning(field.name)
    if field.spec.kind == "title":
        return said in phrases("titles") and not field.is_page
    if meaning == "dc.description.abstract":
        return said in phrases("summaries")
    if field.spec.kind == "subject":  # “Subject”, “Authors” and “Language” are topics
        return said in ("keyword", "subject") and text[-1].isdigit()
    return field.spec.kind in ("name", "organization", "prose") and said == plain_words(field.label)
