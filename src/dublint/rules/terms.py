"""What a profile says of a field's text: term lists, patterns, lengths and standard wording."""

import re

from dublint.profile.conditions import either
from dublint.profile.patterns import matches
from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, safe, suggested, value_rule
from dublint.values.wording import is_slip, nearest

_TYPES = "terms: [Book, Book chapter, Yearbook]"
_MOST_TERMS_LISTED = 12


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _near_miss(text: str, terms: tuple[str, ...]) -> str | None:
    """Long terms that differ in a whole word are still much alike, so the slip must be small as well."""
    term = nearest(text, terms, 0.66)
    if term is None:
        return None
    typed, meant = _letters(text), _letters(term)
    # In a short term, another letter makes another word: Test is no slip for Text, but Txet, Bok and Maps are slips.
    same_letters = set(typed.removesuffix("s")) == set(meant.removesuffix("s"))
    if same_letters and is_slip(typed, meant):
        return term
    return term if nearest(text, (term,)) and (len(term) < 12 or is_slip(typed, meant)) else None


def _unambiguous(pairs: list[tuple[str, str]]) -> dict[str, str]:
    claims: dict[str, set[str]] = {}
    for key, term in pairs:
        claims.setdefault(key, set()).add(term)
    return {key: terms.pop() for key, terms in claims.items() if key and len(terms) == 1}


@value_rule(
    "term-spelling",
    "error",
    fails("dc.type", "book Chapter", "Book chapter", _TYPES),
    passes("dc.type", "Book", _TYPES),
    cleans=True,
    aspect="consistency",
)
def term_spelling(field: FieldContext) -> ValueCheck | None:
    """A value is on the field's list of terms, but with other capitals."""
    if not field.spec.terms:
        return None
    terms = set(field.spec.terms)
    spelled = _unambiguous([(_folded(term), term) for term in terms])

    def check(text: str) -> Problem | None:
        term = None if text.strip() in terms else spelled.get(_folded(text))
        return Problem(f"{field.label} is not written as on its list", f"write {term}", safe(term)) if term else None

    return check


@value_rule(
    "variant-term",
    "error",
    fails("dc.subject", "Cars", "Automobiles", "variants: {Cars: Automobiles}"),
    passes("dc.subject", "Automobiles", "variants: {Cars: Automobiles}"),
    aspect="consistency",
)
def variant_term(field: FieldContext) -> ValueCheck | None:
    """A value is one of the field's `variants`, or a variant label in its authority list."""
    if not field.spec.variants:
        return None
    preferred = {_folded(variant): term for variant, term in field.spec.variants.items()}
    terms = {*field.spec.terms, *preferred.values()}

    def check(text: str) -> Problem | None:
        term = None if text.strip() in terms else preferred.get(_folded(text))
        return (
            Problem(f"{field.label} is not in its preferred form", f"write {term}", suggested(term)) if term else None
        )

    return check


@value_rule(
    "unknown-term",
    "error",
    fails("dc.type", "Yearbok", "Yearbook", _TYPES),
    fails("dc.type", "Pamphlet", None, _TYPES),
    fails("dc.description.degree", "MFA", "Master of Fine Arts (M.F.A.)", "terms: [Master of Fine Arts (M.F.A.)]"),
    passes("dc.type", "Book chapter", _TYPES),
    judges_form=True,
)
def unknown_term(field: FieldContext) -> ValueCheck | None:
    """A value is not on the field's list of terms.

    A near miss, or a term's abbreviation, gets the term as a suggestion. A personal name does not, since a near
    miss may be someone else.
    """
    terms = field.spec.terms
    if not terms:
        return None
    known = {_folded(term) for term in (*terms, *field.spec.variants)}  # a variant has a rule of its own
    # A term such as "Master of Arts (M.A.)" also goes by either half.
    halves = [(_letters(half), term) for term in terms for half in term.split(" (")]
    short_forms = _unambiguous(halves) | _unambiguous([(_letters(term), term) for term in terms])
    problem = f"{field.label} is not on its list of terms"
    choices = (
        f"choose {either(list(terms))}" if len(terms) <= _MOST_TERMS_LISTED else f"choose one of its {len(terms)} terms"
    )

    def check(text: str) -> Problem | None:
        if _folded(text) in known:
            return None
        term = short_forms.get(_letters(text)) or _near_miss(text, terms)
        if term is None:
            return Problem(problem, choices)
        someone_else = field.spec.kind == "name" and _letters(term) != _letters(text)
        return Problem(problem, f"did you mean “{term}”?", None if someone_else else suggested(term))

    return check


@value_rule(
    "discouraged-term",
    "warning",
    fails("dc.type", "Other", None, "discouraged-terms: [Other]"),
    passes("dc.type", "Book", "discouraged-terms: [Other]"),
)
def discouraged_term(field: FieldContext) -> ValueCheck | None:
    """A value is one of the field's `discouraged-terms`."""
    avoided = {_folded(term) for term in field.spec.discouraged_terms}
    if not avoided:
        return None
    found = Problem(f"{field.label} is a term to avoid", "choose a more exact one if there is one")
    return lambda text: found if _folded(text) in avoided else None


@value_rule(
    "pattern",
    "error",
    fails("dc.identifier.other", "2001-2", None, r"pattern: '\d{4}\.\d\d'"),
    passes("dc.identifier.other", "2001.02", r"pattern: '\d{4}\.\d\d'"),
    judges_form=True,
)
def pattern(field: FieldContext) -> ValueCheck | None:
    """A value does not match the field's `pattern`. The finding quotes `pattern-hint`, if there is one."""
    expression, hint = field.spec.pattern, field.spec.pattern_hint
    if not expression:
        return None
    example = f"for example, “{field.spec.examples[0]}”" if field.spec.examples else ""
    found = Problem(f"{field.label} should {hint or f'match the pattern {expression}'}", example)
    return lambda text: None if matches(expression, text.strip(), whole=True) else found


@value_rule(
    "length",
    "error",
    fails("dc.title", "Mill towns of the Merrimack", None, "max-length: 20"),
    passes("dc.title", "Mill towns", "max-length: 20"),
    conclusive=False,
)
def length(field: FieldContext) -> ValueCheck | None:
    """A value is shorter than `min-length` or longer than `max-length`, in characters."""
    least, most = field.spec.min_length, field.spec.max_length
    if not least and not most:
        return None

    def check(text: str) -> Problem | None:
        if least and len(text) < least:
            return Problem(f"{field.label} is shorter than {least:,} characters", f"it has {len(text):,}, so add to it")
        if most and len(text) > most:
            return Problem(f"{field.label} is longer than {most:,} characters", f"it has {len(text):,}, so shorten it")
        return None

    return check


@value_rule(
    "ends-with",
    "warning",
    fails("dc.description.abstract", "A study of mills.", None, "ends-with: [(Author abstract)]"),
    passes("dc.description.abstract", "A study of mills. (Author abstract)", "ends-with: [(Author abstract)]"),
    conclusive=False,
)
def ends_with(field: FieldContext) -> ValueCheck | None:
    """A value does not close with one of the field's `ends-with` phrases."""
    endings = field.spec.ends_with
    if not endings:
        return None
    found = Problem(f"{field.label} does not close with {either(list(endings))}", "add the one that is true")
    return lambda text: (
        None if " ".join(text[-500:].split()).removesuffix(".").endswith(endings) or text.endswith(endings) else found
    )


@value_rule(
    "differs-from-default",
    "note",
    fails("dc.publisher", "Quay Press", None, "default: Harbour Library"),
    passes("dc.publisher", "Harbour Library", "default: Harbour Library"),
    opt_in=True,
    conclusive=False,
)
def differs_from_default(field: FieldContext) -> ValueCheck | None:
    """A value is not the field's `default`, which most records are expected to have."""
    default = field.spec.default
    if not default:
        return None
    found = Problem(f"{field.label} is not the usual statement", f"make sure that “{default}” does not apply")
    return lambda text: None if _letters(text) == _letters(default) else found
