"""Several values in one."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from dublint.model import Record, Severity, Trait
from dublint.profile import element_of
from dublint.rules.damage import IDENTIFIER_KINDS
from dublint.rules.habits.said_once import FEWEST_SAID_ONCE
from dublint.rules.presence import takes_one_value
from dublint.rules.rule import (
    Example,
    FieldContext,
    Habit,
    Problem,
    ValueCheck,
    fails,
    habit_rule,
    passes,
    suggested,
    value_rule,
)
from dublint.rules.survey import FieldSurvey, RecordGroup, Survey
from dublint.values import imprints, lists
from dublint.values.item_types import dcmi_type
from dublint.values.keys import tidy
from dublint.values.lists import Listing

FEWEST_FOR_A_SEPARATOR = 3  # records with semicolons, in a spreadsheet
FEWEST_FOR_A_HABIT = 4  # different values that look like lists with one mark
LEAST_SHARE_FOR_A_HABIT = 0.3  # of the different values that have that mark at all
# Whole values recur because they come from a vocabulary. People's own lists seldom do.
FEWEST_USES_OF_A_HEADING = 3
_MOST_PARTS_OF_A_HEADING = 4

_SCHEMES = ("dc.subject.lcsh", "dc.subject.mesh")
_CLASS_NUMBERS = ("dc.subject.classification", "dc.subject.ddc", "dc.subject.lcc")
_CONTENTDM_EXPORT = "Title\tDate\tCONTENTdm number\n"
_BREAK_BETWEEN_WORDS = re.compile(r"[^\s,;][^\S\n]*+\n\s*+[^\s,;]")

_Reader = Callable[[str], Listing | None]


def _reader(field: FieldContext, own: FieldSurvey) -> _Reader | None:
    """How lists are recognised in this field, if they can be."""
    meaning, kind = field.profile.meaning(field.name), field.spec.kind
    element = element_of(meaning)
    if meaning in _CLASS_NUMBERS:
        return partial(lists.keyword_list, is_heading=True)
    if element == "dc.coverage":
        return lists.place_list
    if kind == "subject" or (element == "dc.subject" and kind == "text"):
        return partial(lists.keyword_list, is_heading=meaning in _SCHEMES)
    if element == "dc.type":
        known = set(map(str.casefold, own.counts))
        return partial(lists.term_list, is_term=lambda part: part.casefold() in known or bool(dcmi_type(part)))
    if kind in IDENTIFIER_KINDS:
        return lists.identifier_list
    if element == "dc.publisher":
        return lists.publisher_list
    if element in ("dc.relation", "dc.source"):
        return lambda text: lists.identifier_list(text) or lists.title_list(text)
    if meaning == "dc.title.alternative":
        return lists.alternative_titles
    return lists.title_list if kind == "title" else None


class _Lists:
    """The lists in one field, judged by what the field's other values show."""

    def __init__(self, field: FieldContext, own: FieldSurvey, read: _Reader) -> None:
        self._field, self._own, self._read = field, own, read
        # There the semicolon is how values are meant to be separated.
        self._spares_semicolons = Trait.CONTENTDM in field.traits or ";" in (field.profile.separator(field.name) or "")
        self.found = {text: listing for text in own.counts if (listing := self._listing(text))}
        self._alone = {text.casefold() for text in own.counts if text not in self.found}
        self._usual_marks = {
            mark for mark, sign in (("commas", ","), ("full stops", ". ")) if self._is_usual(mark, sign)
        }

    def _is_usual(self, mark: str, sign: str) -> bool:
        """Whether the column makes lists with this mark. Places have commas too, but end with the same few regions."""
        long_lists = (one for one in self.found.values() if one.mark == mark and len(one.parts) > 2)
        endings = {one.parts[-1] for one in long_lists if one.certainty != "unlikely"}
        with_sign = sum(sign in text for text in self._own.counts)
        return len(endings) >= max(FEWEST_FOR_A_HABIT, LEAST_SHARE_FOR_A_HABIT * with_sign)

    def _listing(self, text: str) -> Listing | None:
        listing = self._read(text)
        if not listing or "</" in text or "<br" in text or (self._spares_semicolons and ";" in text):
            return None
        return None if self._is_prescribed_across(listing) else listing

    def _is_prescribed_across(self, listing: Listing) -> bool:
        """Whether the split would cut a term of the profile in two."""
        joined = ", ".join(listing.parts)
        return any("," in term and term in joined and term not in listing.parts for term in self._field.spec.terms)

    def judge(self, text: str) -> Problem | None:
        """The problem with a value, if it is a list."""
        listing = self.found.get(text) if text in self._own.counts else self._listing(text)
        if not listing:
            return None
        parts, mark, certainty = listing
        met_alone = sum(part.casefold() in self._alone for part in parts)
        is_usual = mark in self._usual_marks
        is_short = len(parts) <= _MOST_PARTS_OF_A_HEADING
        if certainty in ("possible", "unlikely"):
            # Two parts with capitals may be a name, or a town and its region, in any column.
            could_be_a_name = len(parts) == 2 and parts[1].istitle() and ", " in text
            if could_be_a_name or not (is_usual or (certainty == "possible" and met_alone == len(parts))):
                return None
        elif certainty == "likely" and (is_usual or met_alone == len(parts)):
            certainty = "sure"
        if mark == "commas" and is_short and self._own.counts[text] >= FEWEST_USES_OF_A_HEADING and not met_alone:
            return None
        problem = f"{self._field.label} holds several values in one"
        seen = f"it has {len(parts)} parts with {mark} between them"
        if takes_one_value(self._field):
            advice = f"{seen}, but the field takes only one: keep the main one, and move the others to another field"
            return Problem(problem, advice, at_most=None if certainty == "sure" else "note")
        if certainty != "sure":
            return Problem(problem, f"{seen}: if they are separate, give each as a value of its own", at_most="note")
        # A column under a heading of its own is often another system's, which may expect just this mark.
        at_most: Severity | None = None if self._field.profile.knows(self._field.name) else "note"
        fix = suggested(*dict.fromkeys(parts))
        return Problem(problem, f"{seen}: give each as a value of its own", fix, at_most=at_most)

    def of_column(self, is_table: bool) -> Problem | None:
        """What to say once, if most of the field's values are lists."""
        own, field = self._own, self._field
        judged = {text: found for text in self.found if (found := self.judge(text))}
        count = sum(map(own.counts.__getitem__, judged))
        # Where no cell has ||, the lists may be just what the system that made the table expects.
        has_own_mark = is_table and Trait.DSPACE_BATCH not in field.traits and own.counts.total() == own.counted
        is_by_semicolons = has_own_mark and all(self.found[text].mark == "semicolons" for text in judged)
        fewest = FEWEST_FOR_A_SEPARATOR if is_by_semicolons else FEWEST_SAID_ONCE
        if min(count, own.counted) < fewest or 2 * count < own.counts.total():
            return None
        if takes_one_value(field):
            advice, is_sure = "the field takes only one", True
        elif has_own_mark:
            advice, is_sure = "separate them with ||, or give your own mark as the `separator` in a profile", False
        else:
            advice, is_sure = "give each as a value of its own", True
        is_sure = is_sure and any(not one.at_most for one in judged.values())
        problem = next(iter(judged.values())).problem
        return Problem(problem, f"most of its values are lists: {advice}", at_most=None if is_sure else "note")

    def is_unlinked(self, record: Record, text: str) -> bool:
        """Whether the value has no authority's key, which would show it to be one term, and go to the wrong part."""
        return not any(one.authority and tidy(one.text) == text for one in record.fields[self._field.name])

    def without_doubtful_fixes(self, record: Record, _: RecordGroup) -> list[Problem]:
        """The survey has a line break as a space, so a split could join two values that only the break kept apart."""
        return [
            problem._replace(fix=None, position=position)
            for position, value in enumerate(record.fields.get(self._field.name, ()))
            if "\n" in value.text and _BREAK_BETWEEN_WORDS.search(value.text)
            if (problem := self.judge(tidy(value.text)))
        ]


@habit_rule(
    "several-values",
    "warning",
    fails("dc.subject", "herons, canals, census methods", "herons||canals||census methods"),
    fails("dc.subject", "Moss; Roofs; Slate", "Moss||Roofs||Slate"),
    fails("dc.identifier", "0378-5955; 1050-124X", "0378-5955||1050-124X"),
    fails("dc.title.alternative", "Quay lectures|Harbour talks", "Quay lectures||Harbour talks"),
    fails("dc.type", "Text; Image", None, "repeatable: no"),
    passes("dc.subject", "Lind, Ada, 1884-1962--Correspondence"),
    passes("dc.subject", "Leukemia, Myeloid, Acute"),
    passes("dc.subject", "Race, class and gender"),
    passes("dc.subject", "Earth sciences, geography, environment, planning"),
    passes("dc.coverage.spatial", "Quay End, Mill County, Ohio"),
    passes("dc.relation.ispartofseries", "Harbour papers;12"),
    aspect="consistency",
)
def several_values(field: FieldContext, survey: Survey) -> Habit | None:
    """One value lists several keywords, places, types, identifiers, publishers, series or titles.

    Repositories and harvesters then treat the list as one term, which nobody can browse by. Semicolons, bullets and
    numbering make a list, and so do commas between words that are no heading, name or place. Where a heading could
    have the same shape, the rest of the file decides: whether the column often has such lists, and whether the parts
    stand alone in other records. A doubtful case is a note with no fix. In CONTENTdm's files, and where the profile's
    `separator` is a semicolon, semicolons are left alone. A field that takes only one value gets no split, and
    `fix` does not split a value that has an authority's key. A spreadsheet that has such lists throughout, and is not
    a DSpace batch file, gets one note.
    """
    own = survey.field(field.name)
    read = _reader(field, own)
    if not read or field.profile.separator(field.name) == "":
        return None
    found = _Lists(field, own, read)
    if not found.found and not own.is_sample:
        return None
    column = found.of_column(is_table=bool(survey.columns))
    return Habit(
        column, lambda text, _: found.judge(text), record=found.without_doubtful_fixes, confirms=found.is_unlinked
    )


@value_rule(
    "keywords-on-lines",
    "warning",
    Example(True, "dc.subject", fixed="moss||roofs||slate", text='dc.title,dc.subject\nMoss,"moss\nroofs\nslate"\n'),
    Example(False, "dc.subject", text='dc.title,dc.subject\nMoss,"History of\nMill Towns"\n'),
    kinds=["subject"],
    aspect="consistency",
    heuristic=True,
)
def keywords_on_lines(field: FieldContext) -> ValueCheck | None:
    """One subject has several keywords, each on a line of its own."""
    if takes_one_value(field):
        return None

    def check(text: str) -> Problem | None:
        if "\n" not in text or not (lines := lists.keywords_on_lines(text)):
            return None
        advice = f"it has {len(lines)} lines: give each as a value of its own"
        return Problem(f"{field.label} holds a value on each line", advice, suggested(*lines))

    return check


@value_rule(
    "several-years",
    "note",
    Example(True, "dc.date", text=f"{_CONTENTDM_EXPORT}Mill pond\t1952; 1902\t1\n", file_name="export.txt"),
    Example(False, "dc.date", text=f"{_CONTENTDM_EXPORT}Mill pond\t1950; 1951; 1952\t1\n", file_name="export.txt"),
    kinds=["date"],
    aspect="consistency",
)
def several_years(field: FieldContext) -> ValueCheck | None:
    """A date in a CONTENTdm file lists years that are out of order or far apart.

    Such years seldom date the same thing. CONTENTdm itself writes a span as a list of its years, which is left alone.
    In other files, any list of dates is a fault for `date-format`.
    """
    if Trait.CONTENTDM not in field.traits:
        return None
    advice = "keep the year in which the item was made, and explain the other in the description"
    found = Problem(f"{field.label} lists unrelated years", advice)
    return lambda text: found if lists.distant_years(text) else None


@habit_rule(
    "split-heading",
    "warning",
    fails("dc.subject", "Lind, Ada||1884-1962"),
    fails("dc.subject", "Atmosphere||Upper"),
    fails("dc.subject", "Lind||Ada", beside={"dc.description": "A portrait of Ada Lind."}),
    passes("dc.subject", "Mills||1884-1962"),
    passes("dc.subject", "Ships||Ada"),
    kinds=["subject"],
)
def split_heading(field: FieldContext, survey: Survey) -> Habit | None:
    """One heading has become two subjects, because an import divided it at its comma.

    The second is a word that means nothing alone, such as “etc.”, “Jr.” or “Upper”, or the life dates that follow a
    name. A given name counts if the record has it together with the word before it in another field.
    """
    own = survey.field(field.name)
    is_subject = element_of(field.profile.meaning(field.name)) == "dc.subject"
    if not is_subject or not (own.is_sample or any(map(lists.could_end_a_heading, own.counts))):
        return None
    found = Problem(f"{field.label} is the end of a split heading", "join it to the value before it, with a comma")

    def confirms(record: Record, text: str) -> bool:
        others = " | ".join(one.text for name, values in record.fields.items() if name != field.name for one in values)
        pairs = pairwise(map(tidy, record.texts(field.name)))
        return any(second == text and lists.were_one_heading(first, second, others) for first, second in pairs)

    return Habit(value=lambda text, _: found if lists.could_end_a_heading(text) else None, confirms=confirms)


@value_rule(
    "two-titles",
    "note",
    fails("dc.title", "The mills of the valley = Los molinos del valle"),
    fails(
        "dc.title.alternative",
        "The mills of the valley / Les moulins du vallon",
        "The mills of the valley||Les moulins du vallon",
    ),
    passes("dc.title", "The thing made / The thing sold"),
    kinds=["title"],
    aspect="consistency",
    heuristic=True,
)
def two_titles(field: FieldContext) -> ValueCheck:
    """A title and its translation are in one value.

    They stand on each side of `=`, `/` or `|`, or the second is in brackets, and they are of about one length and in
    different languages. Apart, each can have its language tag, and be searched and sorted by itself.
    """
    problem = f"{field.label} holds a title and its translation"
    can_split = field.spec.repeatable and field.profile.meaning(field.name) == "dc.title.alternative"

    def check(text: str) -> Problem | None:
        if not (titles := imprints.title_and_translation(text)):
            return None
        if can_split:
            return Problem(problem, "give each as a value of its own", suggested(*titles))
        return Problem(problem, "keep the original here, and give the translation as an alternative title")

    return check
