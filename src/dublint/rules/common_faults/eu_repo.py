"""OpenAIRE's terms for types, versions and access levels."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from dublint.profile import element_of
from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import Example, FieldContext, Habit, Problem, fails, habit_rule, passes, suggested
from dublint.rules.survey import Survey
from dublint.values.keys import squashed
from dublint.values.standard_lists import standard_list
from dublint.values.wording import is_slip

_PREFIX = "info:eu-repo/semantics/"
_LISTS = {"dc.type": ("eu-repo-type", "eu-repo-version"), "dc.rights": ("eu-repo-access",)}
_LONGEST = 60


class _Term(NamedTuple):
    address: str
    list: str


@cache
def _terms(element: str) -> dict[str, _Term]:
    """By their codes."""
    return {term.code: _Term(term.address, name) for name in _LISTS[element] for term in standard_list(name).terms}


def _misspelled(text: str, terms: dict[str, _Term]) -> str | None:
    """The address that this is, but for capitals, punctuation or one slip in the prefix or the code."""
    if len(text) > _LONGEST or "eu-repo" not in text.lower():
        return None
    prefix, _, code = text.rstrip("/").rpartition("/")
    if not is_slip(f"{prefix}/", _PREFIX) or (code in terms and text == terms[code].address):
        return None
    # Other countries have added terms of their own, so a code that is not near a known one is left alone.
    near = [one for one in terms if squashed(one) == squashed(code)] or [one for one in terms if is_slip(code, one)]
    return terms[near[0]].address if len(near) == 1 else None


@habit_rule(
    "eu-repo-term",
    "warning",
    fails("dc.type", f"{_PREFIX}masterthesis", f"{_PREFIX}masterThesis"),
    fails("dc.rights", "info:eu-repo/semantic/openAccess", f"{_PREFIX}openAccess"),
    Example(True, "dc.type", fixed=f"{_PREFIX}book", text=f"dc.title,dc.type\nOars,{_PREFIX}report\nNets,book\n"),
    passes("dc.type", f"{_PREFIX}book||book"),
    passes("dc.type", "book"),
    aspect="consistency",
)
def eu_repo_term(field: FieldContext, survey: Survey) -> Habit | None:
    """An info:eu-repo term is misspelled, or lacks the prefix that it has in other records.

    OpenAIRE matches these terms letter for letter. A bare term gets a note, unless most records have the prefix.
    """
    element, own = element_of(field.profile.meaning(field.name)), survey.field(field.name)
    if element not in _LISTS or field.spec.terms or not any("eu-repo" in text.lower() for text in own.counts):
        return None
    terms = _terms(element)
    whole: Counter[str] = Counter()  # by list: the records that have one of its terms with the prefix
    bare: set[str] = set()
    for texts, records in survey.value_sets[element].items():
        given = {term.list for term in terms.values() if term.address in texts}
        whole.update(dict.fromkeys(given, records))
        bare.update(code for code in texts & terms.keys() if terms[code].list not in given)

    def check(text: str) -> Problem | None:
        if meant := _misspelled(text, terms):
            return Problem(f"An info:eu-repo term in {field.label} is misspelled", f"write {meant}", suggested(meant))
        if text not in bare or not (others := whole[terms[text].list]):
            return None
        address = terms[text].address
        return Problem(
            f"A term in {field.label} lacks its info:eu-repo prefix",
            f"write {address}, in the form that {others:,} of {own.records:,} records have",
            suggested(address),
            at_most=None if 2 * others > own.records else "note",
        )

    habit = once_or_each(survey, own, check)
    return habit and habit._replace(
        confirms=lambda record, text: text not in terms or terms[text].address not in record.texts(field.name)
    )
