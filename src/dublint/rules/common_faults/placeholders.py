"""Placeholders and test values in any field."""

import re

from dublint.model import Severity
from dublint.profile import element_of
from dublint.rules.common_faults.text_damage import is_transcript
from dublint.rules.damage import IDENTIFIER_KINDS, PLACEHOLDER
from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, suggested, value_rule
from dublint.values.damage.placeholders import PlaceholderKind, phrases, placeholder_kind, plain_words

_ABSTRACT = "dc.description.abstract"
_WORDED_KINDS = ("title", "prose", "name", "organization", "subject")
_SAY_NOTHING = ("nothing", "marks", "no summaries")  # so that nothing is lost by removing them
_PLAINLY_A_TEST = re.compile(r"\btest\W+(?:dc|test\b|subject$|keyword)|test\d", re.I)
_SURNAME_AND_INITIAL = re.compile(r"\w+, [A-Z]\.")
_LONGEST_ACRONYM = 4
_INITIALS = re.compile(r"[A-Z]\.\s?[A-Z]\.?")


@value_rule(
    "placeholder-text",
    "warning",
    fails("dc.publisher", "N/A", ""),
    fails("dc.creator", "unknown"),
    fails("dc.description.abstract", "No abstract provided.", ""),
    fails("dc.description.abstract", "Read more"),
    fails("dc.title", "Test item 2"),
    fails("dc.title", "[Enter your title here]"),
    passes("dc.title", "Untitled"),
    passes("dc.title", "Test scores in rural schools"),
    passes("dc.creator", "Anonymous"),
    passes("dc.description", "Photographer unknown."),
    heuristic=True,
    aspect="completeness",
)
def placeholder_text(field: FieldContext) -> ValueCheck | None:
    """A value only stands in for one: “n/a”, “unknown”, “no abstract”, a dash, “test”, or a form's own directions.

    So does a heading or a link's text, such as “Introduction” or “Read more”, in place of an abstract. Such a value is
    shown, indexed and harvested as if it were real, and it hides the gap from anyone who looks for empty fields.
    Where the word may be meant, as “Unknown” may in a title or “[s.n.]” under a cataloguing code, this is a note. If
    your guidelines prescribe such a value, give it among the field's `examples` or `terms`, and it is left alone.
    """
    if field.spec.kind in ("date", *IDENTIFIER_KINDS) and field.spec.kind != "identifier":
        return None  # whatever is not well formed there breaks the field's own rule
    is_needed = field.spec.obligation == "required" or field.spec.kind == "title"
    advice = "enter the real value" if is_needed else "enter the real value, or leave it empty"
    has_own_rule = field.spec.kind == "identifier"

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
        if kind in ("heading", "link"):
            return Problem(f"{field.label} holds only a heading or a link's text", advice, at_most=severity)
        if kind == "convention":
            rule = "catalogues mark an absent value so, but in Dublin Core the field is left empty"
            return Problem(f"{field.label} holds a placeholder", advice if is_needed else rule, at_most=severity)
        can_go = kind in _SAY_NOTHING and severity == "warning" and not is_needed and "?" not in text
        return Problem(f"{field.label} holds a placeholder", advice, suggested() if can_go else None, at_most=severity)

    return check


def _severity(kind: PlaceholderKind, text: str, field: FieldContext) -> Severity | None:
    """How sure it is that such words are a fault in this field. None where they are as likely to be meant."""
    holds, said = field.spec.kind, plain_words(text)
    is_known = field.profile.knows(field.name) or holds != "text"
    meaning = field.profile.meaning(field.name)
    is_rights = element_of(meaning) == "dc.rights" or "rights" in meaning
    if holds == "subject" and text.isalpha() and len(text) <= _LONGEST_ACRONYM and kind in ("reminder", "keys"):
        return None  # TBC is tuberculosis
    match kind:
        case "heading" | "link" if meaning == _ABSTRACT:
            return "warning"
        case "heading" | "link":
            return "note" if meaning == "dc.description" and kind == "link" else None  # “Preface” may describe one
        case "marks" if is_transcript(field) or (holds == "title" and "*" in text):
            return None  # asterisks head a poem that has no title
        case "test" | "keys":
            return _severity_of_test(kind, text, field)
        case "label":
            return "warning" if _is_own_label(said, text, field) else None
        case "no titles" if holds == "title":
            return "note" if text.startswith("[") else "warning"  # museums and catalogues supply it so
        case "no summaries":
            return None if holds == "title" else "warning"
        case "no titles" | "no fields":
            # “Photographer unknown” is a true remark in a description, and “No name” is a title.
            is_about_field = not set(said.split()).isdisjoint(plain_words(field.label).split())
            return "warning" if holds in ("name", "organization", "subject") else "note" if is_about_field else None
        case "none" if said in ("na", "nil") and (holds == "subject" or holds not in _WORDED_KINDS):
            return None  # North America, Namibia, the Nile
        case "none" if not is_known or (is_rights and holds != "name"):
            return None
        case "unknown" if said == "undetermined" and "language" in holds:
            return None  # it is the name of the code und
        case "crosses" if text.isupper() and (holds not in _WORDED_KINDS or len(text) < len("XXXX")):
            return None  # a Roman numeral
        case "crosses" if holds not in _WORDED_KINDS and len(text) < len("xxx"):
            return None
        case "crosses":
            return "warning" if is_known else "note"
        case "elsewhere":
            return "note"
        case "template" if holds == "title" and said.rpartition(" ")[2] in phrases("fields"):
            return None  # “Choose a name”
        case "convention":
            return "note" if holds in ("name", "organization", "subject") else None
        case "nothing" | "reminder" if _INITIALS.fullmatch(text):
            return "note" if holds != "subject" and said == "n a" else None
        case "reminder" | "template" if holds != "title" or len(said) <= len("tbd") or kind == "template":
            return "warning"
    may_be_meant = holds == "title" and kind != "marks" and said != "n a"
    return "note" if may_be_meant or not is_known or (is_rights and kind == "unknown") else "warning"


def _severity_of_test(kind: PlaceholderKind, text: str, field: FieldContext) -> Severity | None:
    holds, said = field.spec.kind, plain_words(text)
    if kind == "keys" or _PLAINLY_A_TEST.search(text):
        return "warning" if holds in _WORDED_KINDS else "note"
    if holds == "name" and _SURNAME_AND_INITIAL.fullmatch(text):
        return None
    if holds in ("subject", "text"):
        # Tests are a subject and a type of item, and so are test items. “Deneme” is also an essay.
        return "note" if said == "test" and field.profile.meaning(field.name) != "dc.type" and holds == "text" else None
    is_sure = (said.startswith(("test", "this")) and said != "testing") or (holds == "name" and "test" in said)
    return "warning" if is_sure else "note"


def _is_own_label(said: str, text: str, field: FieldContext) -> bool:
    """Whether the value is the field's own name, as “Author 1” is in a template. A page may be called “Title”."""
    meaning = field.profile.meaning(field.name)
    if field.spec.kind == "title":
        return said in phrases("titles") and not field.is_page
    if meaning == _ABSTRACT:
        return said in phrases("summaries")
    if field.spec.kind == "subject":  # “Subject”, “Authors” and “Language” are topics
        return said in ("keyword", "subject") and text[-1].isdigit()
    return field.spec.kind in ("name", "organization", "prose") and said == plain_words(field.label)
