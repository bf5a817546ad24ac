"""Misspelt words."""

from dublint.profile import element_of
from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import Example, FieldContext, Habit, Problem, habit_rule, passes
from dublint.rules.survey import Survey
from dublint.values.spellings.misspellings import WordCounts

_LONGEST_TEXT = 400  # characters. A longer one is often a transcript, with a machine's misreadings.
_TITLES = "dc.title\n" + "".join(f"Harbour lighthouse in {year}\n" for year in range(1950, 1954))


def _spellings(survey: Survey) -> WordCounts:
    """The words of every field, since a name in a title may be spelt out among the creators."""
    texts = {text for own in survey.fields.values() for text in own.counts if len(text) <= _LONGEST_TEXT}
    return WordCounts(text for text in texts if " " in text or text.isalpha())


@habit_rule(
    "misspelt-word",
    "note",
    Example(True, "dc.title", text=_TITLES + "Harbour ligthhouse in 1960\n"),
    passes("dc.title", "Harbour ligthhouse in 1960"),
    aspect="consistency",
)
def misspelt_word(field: FieldContext, survey: Survey) -> Habit | None:
    """A word in a title, subject or series is one slip from a word that the file often has in the same phrase.

    A search for the right word misses the item. No dictionary is used, so it works in any language, but only for long
    words, and not in a file with more than 5,000 different values in a field. There is no fix, since the item itself
    may have the mistake.
    """
    is_series = element_of(field.profile.meaning(field.name)) == "dc.relation" and field.spec.kind == "text"
    if not (is_series or field.is_kind("title", "subject")) or any(own.is_sample for own in survey.fields.values()):
        return None
    own, spellings = survey.field(field.name), survey.once(WordCounts, lambda: _spellings(survey))
    problems = {}
    for text in own.counts:
        # Two spellings of one whole value are for the rules that compare records.
        if (found := spellings.misspelling(text)) and text.replace(found.typed, found.meant) not in own.counts:
            advice = f"{found.uses:,} other values have “{found.meant}”, so check “{found.typed}” against the item"
            problems[text] = Problem(f"{field.label} seems to have a misspelt word", advice)
    return once_or_each(survey, own, problems.get)
