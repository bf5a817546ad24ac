"""Values in the wrong field."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from functools import cache
from typing import NamedTuple

from dublint.model import Fix, Trait
from dublint.profile import element_of
from dublint.profile.privacy import privacy_of
from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import (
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
from dublint.rules.survey import LongText, Survey
from dublint.values import contents, imprints, keys, lists, names, places
from dublint.values.word_lists import words
from dublint.values.wording import excerpt

_SHOWN = 60  # characters of a keyword list
_MOST_WORDS_IN_A_NUMBER = 6  # such as a telephone's
FEWEST_WITH_A_VOLUME = 3  # different titles. Fewer may be the volumes of works that have several.
FIRST_YEAR_OF_FIRMS = "1950"  # before which a person was often the publisher

# The fields that these rules know, by their meanings. Qualifiers that are not named have uses of their own.
_ROLES = {
    "dc.title": "title",
    "dc.title.alternative": "alternative",
    "dc.description": "description",
    "dc.description.abstract": "abstract",
    "dc.publisher": "publisher",
    "dc.source": "source",
    "dc.relation": "relation",
    "dc.relation.ispartof": "series",
    "dc.relation.ispartofseries": "series",
    "dc.coverage.spatial": "place",
    "dc.coverage.temporal": "period",
    "dc.type": "type",
    "dc.format": "format",
    "dc.format.medium": "medium",
}
# An authority's address is a sound way to give a subject, a name or a publisher.
_AUTHORITY = re.compile(
    r"//(?:id|vocabs?|vocabular\w+|data|purl|aims|dbpedia)\.|(?:wikidata|viaf|isni|orcid|ror|geonames|w3id|d-nb|idref)\."
    r"|/(?:authorit|vocab|thesaur|concept|onto|mesh|class|terms?/|resource/|subject|entity|sdg)|10\.13039/",
    re.I,
)


class _Content(NamedTuple):
    """Something that a whole value can be, and the roles of the fields where that is a fault."""

    name: str
    is_it: Callable[[str], bool]
    home: str  # the field where it belongs, or words for that
    warnings: str
    notes: str = ""
    moves_from: str = ""  # where its home is certain, and takes it as it is


def _is_plain_address(text: str) -> bool:
    return contents.is_web_address(text) and not _AUTHORITY.search(text)


def _is_identifier(text: str) -> bool:
    return contents.is_work_identifier(text) and not _AUTHORITY.search(text)


def _is_day_in_figures(text: str) -> bool:
    return not any(map(str.isalpha, text[:3] + text[-7:])) and contents.is_date(text)


def _is_country_or_state(text: str) -> bool:
    return bool(places.country_code(text) or places.state_code(text))


def _is_list_of_parts(text: str) -> bool:
    return lists.numbered_list(text) is not None


_CONTENTS = (
    _Content("a date", contents.is_date, "a date field", "relation abstract publisher type name place format medium",
             "description source"),
    # “May 1968” and “September 11, 2001” are what some works are about.
    _Content("a date", _is_day_in_figures, "a date field", "", "subject series"),
    _Content("a year", contents.is_year, "a date field", "abstract publisher type name", "description source relation"),
    _Content("a period", contents.is_period, "dc.coverage.temporal", "place"),
    _Content("a place", _is_country_or_state, "dc.coverage.spatial", "period"),
    _Content("only a place", imprints.is_town, "a field for the place of publication", "", "publisher"),
    _Content("a rights statement", contents.is_rights_statement, "dc.rights", "abstract publisher type",
             "description source relation subject", moves_from="abstract"),
    _Content("an identifier", _is_identifier, "an identifier field",
             "title alternative subject abstract publisher name type", "description"),
    _Content("a web address", _is_plain_address, "an identifier or relation field",
             "title alternative abstract publisher name", "description subject"),
    _Content("contact details", contents.is_contact, "",
             "title alternative subject abstract publisher type source relation place", "description"),
    _Content("a length or size", contents.is_extent, "dc.format.extent", "description abstract publisher type",
             "relation", moves_from="description abstract"),
    _Content("a file format", contents.is_media_type, "the field for the file's format",
             "description abstract subject publisher source relation type medium"),
    _Content("a language", contents.is_language, "a language field", "abstract publisher type format medium",
             "source relation"),
    _Content("a type or degree", contents.is_genre, "dc.type", "abstract publisher",
             "description subject source relation format"),
    _Content("a version or status", contents.is_status, "a field for the version", "abstract publisher", "description"),
    _Content("a department or discipline", contents.is_department, "a field for the department, or among the subjects",
             "abstract", "description"),
    _Content("a cataloguer's note", contents.is_catalogue_note, "dc.description", "publisher", "abstract subject"),
    _Content("a journal's title", contents.is_journal_title, "dc.source", "", "publisher subject"),
    _Content("a funding note", contents.is_funding_note, "dc.description.sponsorship", "abstract publisher",
             "description subject", moves_from="description abstract"),
    _Content("an embargo", contents.is_embargo_note, "an embargo or rights field", "abstract publisher subject",
             "description"),
    _Content("a citation", contents.is_citation, "dc.identifier.citation", "publisher subject type",
             "abstract description"),
    _Content("a keyword list", contents.is_keyword_list, "dc.subject", "abstract"),
    _Content("a list of parts", _is_list_of_parts, "dc.description.tableofcontents", "", "alternative"),
    _Content("a sentence", contents.is_sentence, "dc.description", "type", "subject"),
)  # fmt: skip
# Simple Dublin Core has no other place than its description for these.
_POOLED_IN_DESCRIPTION = ("a web address", "a funding note", "an embargo", "an identifier", "a type or degree")
# By role, where fields have many different values: a quick test that nearly all sound ones fail.
_WORTH_A_LOOK: dict[str, Callable[[str], bool]] = {
    "title": lambda text: text.count(" ") < _MOST_WORDS_IN_A_NUMBER,
    "name": lambda text: ", " not in text or text[-1].isdigit(),
    "subject": contents.could_be_misplaced,
}
_AFTER_A_TITLE = re.compile(r"[0-9/\[(]")  # whatever is added to a title has one of these


def role_of(field: FieldContext) -> str | None:
    """What the field is for, in a word such as "title", "abstract" or "subject". None if it is for something else."""
    meaning = field.profile.meaning(field.name)
    if field.spec.kind == "subject" and element_of(meaning) == "dc.subject":
        return "subject"
    # A column of notes is guessed to be a description too, but is meant for whatever has no other place.
    if meaning == "dc.description" and not field.profile.knows(field.name) and "descri" not in field.name:
        return None
    return "name" if field.spec.kind == "name" else _ROLES.get(meaning)


def _home(field: FieldContext, meaning: str) -> str | None:
    """The profile's field with this meaning, if such a record may have it."""
    profile = field.profile
    if Trait.SIMPLE in field.traits and Trait.QUALIFIED not in field.traits:
        meaning = element_of(meaning)
    usable = [
        name
        for name, spec in profile.fields.items()
        if profile.meaning(name) == meaning and not (spec.use_instead or spec.harvest_only)
        if spec.obligation not in ("not-used", "discouraged")
    ]
    schema = field.name.partition(".")[0]
    return next((name for name in usable if name.startswith(f"{schema}.")), next(iter(usable), None))


def _move(field: FieldContext, home: str | None, *values: str) -> Fix | None:
    """A move, unless it could empty a required field, break the other's rules, or publish what is private."""
    is_bound = field.spec.obligation == "required" or privacy_of(field.profile).hides_field(field.name)
    if home is None or is_bound or not field.profile.knows(field.name):
        return None
    spec = field.profile.spec(home)
    is_free = spec.repeatable and not (spec.terms or spec.pattern or spec.only_if or spec.private)
    return Fix(values, "suggested", home) if is_free and spec.kind in ("text", "prose", "subject", "format") else None


def _misplaced(field: FieldContext, content: _Content, role: str) -> Callable[[str], Problem]:
    """What to say of a value that is this content."""
    home = _home(field, content.home) if content.home.startswith("dc.") else None
    if home:
        advice = f"it belongs in {field.profile.label(home)} ({field.profile.spelling(home)})"
    elif content.home:
        advice = f"it belongs in {'another field' if content.home.startswith('dc.') else content.home}"
    else:
        advice = "records are public, so remove it unless it is meant for readers to use"
    found = Problem(
        f"{field.label} holds {content.name}", advice, at_most=None if role in content.warnings.split() else "note"
    )
    return lambda text: found._replace(fix=_move(field, home, text)) if role in content.moves_from.split() else found


def _warning_if_usual(field: FieldContext, survey: Survey, judge: ValueCheck) -> Habit | None:
    """A habit that lists the values at fault, but gives one warning for what is true of most of the file's records."""
    habit = once_or_each(survey, survey.field(field.name), judge)
    return habit._replace(column=habit.column._replace(at_most=None)) if habit and habit.column else habit


@habit_rule(
    "wrong-field",
    "warning",
    fails("dc.description", "47 minutes", "47 minutes"),
    fails("dc.relation", "October 2003"),
    fails("dc.publisher", "www.quaypress.example"),
    fails("dc.subject", "10.5555/quay.12"),
    fails("dc.description.abstract", "© 2019 Ada Lind. All rights reserved.", "© 2019 Ada Lind. All rights reserved."),
    passes("dc.description", "A talk of 47 minutes on tides"),
    passes("dc.subject", "http://id.loc.gov/authorities/subjects/sh85000001"),
    passes("dc.subject", "Copyright"),
    passes("dc.subject", "May 1968"),
    passes("dc.title", "1984"),
)
def wrong_field(field: FieldContext, survey: Survey) -> Habit | None:
    """A whole value is something that another field is for.

    It is a date, a place, an address or identifier, contact details, a running time or size, a file format, a language,
    a type or degree, a version, a department, a rights statement, a funding note, an embargo, a cataloguer's note, a
    citation, a journal's title, a keyword list or a list of parts, or else a sentence where a term is due.

    Where some libraries do that on purpose, it is a note. What simple Dublin Core has to put in its description is
    left alone. A move is suggested only where the right field is certain, and the profile lets it take the value.
    """
    role = role_of(field)
    if role is None:
        return None
    is_pooled = role == "description" and Trait.SIMPLE in field.traits
    tests = [
        (one.is_it, _misplaced(field, one, role))
        for one in _CONTENTS
        if role in f"{one.warnings} {one.notes}".split() and not (is_pooled and one.name in _POOLED_IN_DESCRIPTION)
    ]
    is_worth_a_look = _WORTH_A_LOOK.get(role, lambda text: not isinstance(text, LongText))

    def judge(text: str) -> Problem | None:
        if not is_worth_a_look(text):
            return None
        return next((problem(text) for is_it, problem in tests if is_it(text)), None)

    if is_pooled:  # the repository may have these in qualified fields, so they stay notes
        return once_or_each(survey, survey.field(field.name), judge)
    return _warning_if_usual(field, survey, judge)


def _makers(field: FieldContext, survey: Survey) -> Collection[frozenset[str]]:
    """The words of each person's name among the file's creators and contributors."""

    def collect() -> set[frozenset[str]]:
        fields = (own for name, own in survey.fields.items() if field.profile.spec(name).kind == "name")
        people = (text for own in fields for text in own.counts if "," in text and not names.is_organization(text))
        return {frozenset(filter(str.isalpha, keys.words(name))) for name in people}

    return survey.once("words of people's names", collect)


@habit_rule(
    "extra-in-title",
    "warning",
    fails("dc.title", "Mill towns / edited by Ada Lind"),
    fails("dc.title", "On tides. In: Harbour essays. Boston: Quay Press, 1921."),
    fails("dc.title", "Mill towns [electronic resource]"),
    fails("dc.title", "The mills of the valley (Working Paper No. 12)"),
    passes("dc.title", "Mt. Hood: Timberline Lodge, 1938"),
    passes("dc.title", "Harbour news, vol. 3, no. 2, 1921"),
    passes("dc.title", "Buyer / seller relations"),
    kinds=["title"],
)
def extra_in_title(field: FieldContext, survey: Survey) -> Habit | None:
    """A title goes on with a citation, a series, a DOI, the names of its makers, or its medium in brackets.

    Catalogue cards had these after the title. In Dublin Core each has its own field, and in the title it is repeated
    in every list and citation. A name after a slash counts if the file has that person as a creator or contributor.
    A volume's number counts if several titles have one, and no two of them are issues of one periodical. A review or
    a correction may cite the work that it is about.
    """
    label = field.label
    advice = "keep the title alone, and give the rest as the series, citation or identifier"
    citation = Problem(f"{label} includes a series or citation", advice)
    makers = Problem(f"{label} includes its makers' names", "end it before the slash, and give them as creators")
    carrier = Problem(f"{label} includes its medium", "remove the part in brackets, and give it as the type or format")

    @cache
    def single_works() -> Collection[str]:
        counts = Counter(filter(None, map(imprints.before_volume, survey.field(field.name).counts)))
        single = {start for start, count in counts.items() if count == 1}
        return single if len(single) >= FEWEST_WITH_A_VOLUME else ()

    def judge(text: str) -> Problem | None:
        if not _AFTER_A_TITLE.search(text):
            return None
        if imprints.has_citation(text):
            return citation
        if imprints.has_series(text) or ((start := imprints.before_volume(text)) and start in single_works()):
            return citation._replace(at_most="note")
        if " / " in text:
            named = frozenset(keys.words(text.rpartition(" / ")[2].partition(";")[0]))
            if imprints.has_credits(text) or (len(named) > 1 and named in _makers(field, survey)):
                return makers
        return carrier if imprints.has_carrier(text) else None

    return _warning_if_usual(field, survey, judge)


@habit_rule(
    "extra-in-publisher",
    "warning",
    fails("dc.publisher", "Boston : Quay Press"),
    fails("dc.publisher", "Quay Press, 1921"),
    fails("dc.publisher", "Lind, Ada", beside={"dc.date": "2019"}),
    passes("dc.publisher", "Lind, Ada", beside={"dc.date": "1821"}),
    passes("dc.publisher", "University of the Coast, Los Angeles"),
    passes("dc.publisher", "Orr, Lind & Vale"),
)
def extra_in_publisher(field: FieldContext, survey: Survey) -> Habit | None:
    """A publisher has a place, a year, a volume or an address attached, or is a person.

    Lists of publishers then show one body several times. There is no fix, since the rest would be lost. In single
    records it is a note, and where it is true of most, one warning for the file. People did publish books and maps
    under their own names, so a person counts only in a file whose dates are all recent.
    """
    if role_of(field) != "publisher":
        return None
    person = Problem(f"{field.label} is a person", "give the body that issued it, and the person as a contributor")

    @cache
    def is_recent() -> bool:
        dates = (own.counts for name, own in survey.fields.items() if field.profile.spec(name).kind == "date")
        years = [year for counts in dates for text in counts for year in contents.HAS_YEAR.findall(text)]
        return min(years, default="") >= FIRST_YEAR_OF_FIRMS

    def judge(text: str) -> Problem | None:
        if extra := "contact details" if contents.has_contact(text) else imprints.added_to_publisher(text):
            advice = "give the name alone, and the rest in a field of its own"
            return Problem(f"{field.label} includes {extra}", advice, at_most="note")
        if " " not in text or len(text) > imprints.LONGEST_TITLE or names.is_organization(text):
            return None
        is_person = imprints.is_plainly_a_person(text) or frozenset(keys.words(text)) in _makers(field, survey)
        return person._replace(at_most="note") if is_person and is_recent() else None

    return _warning_if_usual(field, survey, judge)


# By role: the labels that only repeat the field's name.
_OWN_LABELS = {
    "title": ("title",),
    "alternative": ("title",),
    "abstract": ("abstract", "description"),
    "description": ("description",),
    "subject": ("keywords",),
    "publisher": ("publisher",),
    "source": ("source",),
    "type": ("type",),
}
_NEXT_HEADING = re.compile(r"[.\n] ?[A-Z][a-z]{3,20}(?: [a-z]+){0,2}: ")
# A description may rightly be a note with a heading, so only the labels that name a field of their own count there.
_LABELS_OUT_OF_PLACE = {
    "abstract": ("title", "keywords", "publisher", "author", "advisor", "citation"),
    "description": ("abstract", "keywords", "publisher", "author", "advisor", "rights", "citation"),
    "subject": ("abstract", "publisher", "author", "advisor"),
    "publisher": ("author", "advisor", "date", "source"),
}


def _is_no_label(found: contents.Labelled, text: str, role: str) -> bool:
    """Whether what looks like a label is part of the value."""
    label = found.label.casefold()
    if role in ("title", "alternative", "subject", "type") and not re.match(rf"\W*{re.escape(found.label)} ?: ", text):
        return True  # “Subject - object problem”, or a vocabulary's prefix
    if role in ("title", "alternative", "description"):
        # A note may say who the “Subject:” of a portrait is, or “Author: unknown”.
        return label in words("field_labels", "ambiguous") or (found.names != "keywords" and found.rest[0].islower())
    # These may be the first of the headings of a structured abstract.
    return label in ("summary", "description") and _NEXT_HEADING.search(found.rest) is not None


@value_rule(
    "field-label",
    "warning",
    fails("dc.description.abstract", "Abstract: We counted herons.", "We counted herons."),
    fails("dc.subject", "Palabras clave: garzas", "garzas"),
    fails("dc.description", "Keywords: herons; canals", "herons||canals"),
    fails("dc.description", "Advisor: Tom Orr"),
    passes("dc.description.abstract", "Background: Herons nest here."),
    passes("dc.title", "Abstract: a history of painting"),
    heuristic=True,
)
def field_label(field: FieldContext) -> ValueCheck | None:
    """A value starts with the name of its field, or of another, as in “Abstract:” or “Keywords:”.

    Pages that show the record add their own labels. The field's own label can be removed. Another field's label
    means that the value belongs there, and is a note in a description.
    """
    role = role_of(field) or ""
    own, others = _OWN_LABELS.get(role, ()), _LABELS_OUT_OF_PLACE.get(role, ())
    if not own:
        return None
    if role == "description" and Trait.SIMPLE in field.traits:
        own = ("abstract", "description")
    subjects = _home(field, "dc.subject")

    def check(text: str) -> Problem | None:
        found = contents.labelled(text)
        if not found or found.names not in (*own, *others):
            return None
        if _is_no_label(found, text, role):
            return None
        if found.names in own:
            return Problem(f"{field.label} starts with a label", f"remove “{found.label}”", suggested(found.rest))
        problem = f"{field.label} starts with another field's label"
        advice = f"move what follows “{found.label}” to the field that is meant for it"
        keywords = lists.keyword_list(found.rest) if found.names == "keywords" and "\n" not in found.rest else None
        is_only_keywords = keywords and keywords.certainty == "sure" and ". " not in found.rest
        fix = _move(field, subjects, *keywords.parts) if keywords and is_only_keywords else None
        return Problem(problem, advice, fix, at_most="note" if role == "description" and not fix else None)

    return check


@habit_rule(
    "label-and-address",
    "warning",
    fails("dc.relation", "Available at: https://quay.example/12", "https://quay.example/12"),
    fails("dc.relation", "Finding aidhttps://quay.example/12", "Finding aid https://quay.example/12"),
    passes("dc.relation", "Finding aid: https://quay.example/12"),
)
def label_and_address(field: FieldContext, survey: Survey) -> Habit | None:
    """A web address shares its value with a label, so harvesters and link checkers do not take it for an address.

    The label is a word such as “URL”, or has run into the address with no space. A label that says what the address
    leads to is left alone. In single records it is a note.
    """
    if field.profile.meaning(field.name) not in ("dc.identifier", "dc.relation", "dc.source", "dc.rights"):
        return None

    def judge(text: str) -> Problem | None:
        if not (found := contents.label_and_address(text)):
            return None
        label, address = found
        if label.casefold() in words("statements", "links"):
            advice, fix = f"remove “{label}”", suggested(address)
        elif text == label + address and " " in label and label[-1].isalpha():
            advice, fix = "put a space before the address", suggested(f"{label} {address}")
        else:
            return None
        return Problem(f"{field.label} has a label joined to its address", advice, fix, at_most="note")

    return _warning_if_usual(field, survey, judge)


@value_rule(
    "extra-in-abstract",
    "warning",
    fails("dc.description.abstract", "We counted herons.\nKeywords: herons, canals"),
    fails("dc.description.abstract", "We counted herons. Write to ada@example.org."),
    passes("dc.description.abstract", "We searched with these keywords: heron, egret."),
    heuristic=True,
)
def extra_in_abstract(field: FieldContext) -> ValueCheck | None:
    """An abstract or description includes a keyword list, a second abstract or a copyright notice.

    They were copied with it from the item's first page. Keywords can be browsed only if they are subjects. There is no
    fix, since the record may have some of them already. The others are notes, and so is an e-mail
    address in an abstract.
    """
    role = role_of(field)
    if role not in ("abstract", "description"):
        return None
    address = Problem(f"{field.label} includes an e-mail address", "records are public, so remove it", at_most="note")
    two = Problem(f"{field.label} holds two abstracts", "give each as a value of its own", at_most="note")
    notice = Problem(f"{field.label} ends with a copyright notice", "move the notice to a rights field", at_most="note")

    def check(text: str) -> Problem | None:
        if keywords := contents.keywords_inside(text):
            advice = f"take it out, and give each keyword as a subject: {excerpt(keywords, _SHOWN)}"
            return Problem(f"{field.label} includes a keyword list", advice)
        if contents.has_second_abstract(text):
            return two
        if contents.ends_with_copyright(text):
            return notice
        return address if role == "abstract" and "@" in text and contents.has_email_address(text) else None

    return check
