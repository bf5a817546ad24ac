"""Values in the wrong field."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from dublint.model import Fix, Severity, Trait
from dublint.profile import element_of
from dublint.profile.privacy import privacy_of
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
from dublint.rules.survey import LongText, RecordGroup, Survey
from dublint.values import contents, imprints, keys, lists, names
from dublint.values.wording import excerpt

_SHOWN = 60  # characters of a keyword list
FEWEST_FOR_A_COLUMN = 10  # records
SHARE_FOR_A_COLUMN = 0.6  # of the records. It is over a half, since a record may have two such values.

# The fields that these rules know, by their meanings. Qualifiers that are not named have uses of their own.
_ROLES = {
    "dc.title": "title",
    "dc.title.alternative": "title",
    "dc.description": "description",
    "dc.description.abstract": "abstract",
    "dc.publisher": "publisher",
    "dc.source": "source",
    "dc.relation": "relation",
    "dc.relation.ispartof": "series",
    "dc.relation.ispartofseries": "series",
    "dc.coverage.spatial": "place",
    "dc.type": "type",
}
# An authority's address is a sound way to give a subject, a name or a publisher.
_AUTHORITY = re.compile(
    r"//(?:id|vocabs?|vocabular\w+|data|purl|aims|dbpedia)\.|(?:wikidata|viaf|isni|orcid|ror|geonames|w3id|d-nb|idref)\."
    r"|/(?:authorit|vocab|thesaur|concept|onto|mesh|class|terms?/|resource/|subject|entity|sdg)|10\.13039/",
    re.I,
)


class _Content(NamedTuple):
    """Something that a whole value can be, with the roles of the fields where that is a warning, or a note."""

    name: str
    is_it: Callable[[str], bool]
    home: str  # the field where it belongs, or words for that
    warnings: str
    notes: str = ""
    can_move: bool = False  # its home is certain, and takes it as it is


def _is_plain_address(text: str) -> bool:
    return contents.is_web_address(text) and not _AUTHORITY.search(text)


def _is_identifier(text: str) -> bool:
    return contents.is_work_identifier(text) and not _AUTHORITY.search(text)


_CONTENTS = (
    _Content("a date", contents.is_date, "a date field", "relation abstract publisher type name place",
             "description source series subject"),
    _Content("a year", contents.is_year, "a date field", "abstract publisher type name place",
             "description source relation subject"),
    _Content("a rights statement", contents.is_rights_statement, "dc.rights", "abstract publisher type subject",
             "description source relation title", can_move=True),
    _Content("an identifier", _is_identifier, "an identifier field", "title subject abstract publisher name type",
             "description"),
    _Content("a web address", _is_plain_address, "an identifier or relation field", "title abstract publisher name",
             "description subject"),
    _Content("contact details", contents.is_contact, "",
             "title subject abstract publisher type source relation place", "description"),
    _Content("a length or size", contents.is_extent, "dc.format.extent", "description abstract publisher type",
             "relation", can_move=True),
    _Content("a file format", contents.is_media_type, "a format field",
             "description abstract subject publisher source relation"),
    _Content("a language", contents.is_language, "a language field", "abstract publisher type", "source relation"),
    _Content("a type or degree", contents.is_genre, "dc.type", "abstract publisher",
             "description subject source relation"),
    _Content("a cataloguer's note", contents.is_catalogue_note, "dc.description", "subject publisher", "abstract"),
    _Content("a journal's title", contents.is_journal_title, "dc.source", "", "publisher"),
    _Content("a funding note", contents.is_funding_note, "dc.description.sponsorship", "abstract publisher subject",
             "description", can_move=True),
    _Content("an embargo", contents.is_embargo_note, "an embargo or rights field", "abstract publisher subject",
             "description"),
    _Content("a citation", contents.is_citation, "dc.identifier.citation", "publisher subject type",
             "abstract description"),
    _Content("a keyword list", contents.is_keyword_list, "dc.subject", "abstract", "description"),
    _Content("a sentence", contents.is_sentence, "dc.description", "type place", "subject"),
)  # fmt: skip
# Simple Dublin Core has no other place than its description for these.
_POOLED_IN_DESCRIPTION = ("a web address", "a funding note", "an embargo", "an identifier", "a type or degree")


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


def _misplaced(field: FieldContext, content: _Content, at_most: Severity | None) -> Callable[[str], Problem]:
    """What to say of a value that is this content."""
    home = _home(field, content.home) if content.home.startswith("dc.") else None
    if home:
        advice = f"it belongs in {field.profile.label(home)} ({field.profile.spelling(home)})"
    elif content.home:
        advice = f"it belongs in {'another field' if content.home.startswith('dc.') else content.home}"
    else:
        advice = "records are public, so remove it unless it is meant for readers to use"
    problem = f"{field.label} holds {content.name}"
    return lambda text: Problem(problem, advice, _move(field, home, text) if content.can_move else None, None, at_most)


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
    passes("dc.title", "1984"),
)
def wrong_field(field: FieldContext, survey: Survey) -> Habit | None:
    """A whole value is something that another field is for.

    It is a date, an address or identifier, contact details, a running time or size, a file format, a language, a type
    or degree, a rights statement, a funding note, an embargo, a cataloguer's note, a citation, a journal's title
    or a keyword list, or else a sentence where a term is due.

    Where some libraries do that on purpose, it is a note. What simple Dublin Core has to put in its description is
    left alone. A move is suggested only where the right field is certain, and the profile lets it take the value.
    """
    role = role_of(field)
    if role is None:
        return None
    is_pooled = role == "description" and Trait.SIMPLE in field.traits
    tests = [
        (one.is_it, _misplaced(field, one, None if role in one.warnings.split() else "note"))
        for one in _CONTENTS
        if role in f"{one.warnings} {one.notes}".split() and not (is_pooled and one.name in _POOLED_IN_DESCRIPTION)
    ]

    def judge(text: str, _: RecordGroup | None = None) -> Problem | None:
        if isinstance(text, LongText) or (role == "name" and ", " in text and not text[-1].isdigit()):
            return None
        if contents.could_be_misplaced(text):
            for is_it, problem in tests:
                if is_it(text):
                    return problem(text)
        return None

    return _said_once_if_usual(field, survey, judge)


def _said_once_if_usual(field: FieldContext, survey: Survey, judge: Callable[..., Problem | None]) -> Habit | None:
    """A habit that lists the values at fault, but says once for the file what is true of most of its records."""
    own = survey.field(field.name)
    found = {text: problem for text in own.counts if (problem := judge(text))}
    if not found:
        return Habit(value=judge) if own.is_sample else None
    counts: Counter[str] = Counter()
    for text, problem in found.items():
        counts[problem.problem] += own.counts[text]
    ((words, count),) = counts.most_common(1)
    if survey.records < FEWEST_FOR_A_COLUMN or count * own.records / own.counted < SHARE_FOR_A_COLUMN * survey.records:
        return Habit(value=judge)
    example = next(text for text, problem in found.items() if problem.problem == words)
    return Habit(found[example]._replace(fix=None, at_most=None), judge, example=example)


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
    passes("dc.title", "Harbour news, vol. 3, no. 2, 1921"),
    passes("dc.title", "Buyer / seller relations"),
    kinds=["title"],
)
def extra_in_title(field: FieldContext, survey: Survey) -> Habit | None:
    """A title goes on with a citation, the names of its makers, or its medium in square brackets.

    Catalogue cards had these after the title. In Dublin Core each has its own field, and in the title it is repeated
    in every list and citation. A name after a slash counts if the file has that person as a creator or contributor.
    """
    label = field.label
    citation = Problem(
        f"{label} includes a citation", "keep the title alone, and give the rest as the source or citation"
    )
    makers = Problem(f"{label} includes its makers' names", "end it before the slash, and give them as creators")
    carrier = Problem(f"{label} includes its medium", "remove the part in square brackets, and give it as the type")

    def judge(text: str, _: RecordGroup | None = None) -> Problem | None:
        if imprints.has_citation(text):
            return citation
        if " / " in text:
            last = frozenset(keys.words(text.rpartition(" / ")[2]))
            if imprints.has_credits(text) or (len(last) > 1 and last in _makers(field, survey)):
                return makers
        return carrier if imprints.has_carrier(text) else None

    return _said_once_if_usual(field, survey, judge)


@habit_rule(
    "extra-in-publisher",
    "warning",
    fails("dc.publisher", "Boston : Quay Press"),
    fails("dc.publisher", "Quay Press, 1921"),
    fails("dc.publisher", "Lind, Ada", beside={"dc.creator": "Lind, Ada"}),
    passes("dc.publisher", "University of the Coast, Los Angeles"),
    passes("dc.publisher", "Orr, Lind & Vale"),
)
def extra_in_publisher(field: FieldContext, survey: Survey) -> Habit | None:
    """A publisher has a place, a year or an address attached, or is one of the file's authors.

    Lists of publishers then show one body several times. There is no fix, since the rest would be lost. In single
    records it is a note, and where it is true of most, one warning for the file.
    """
    if role_of(field) != "publisher":
        return None
    person = Problem(
        f"{field.label} is a person", "the file also has this name as an author, so check who issued it", at_most="note"
    )

    def judge(text: str, _: RecordGroup | None = None) -> Problem | None:
        if extra := "contact details" if contents.has_contact(text) else imprints.added_to_publisher(text):
            advice = "give the name alone, and the rest in a field of its own"
            return Problem(f"{field.label} includes {extra}", advice, at_most="note")
        own = frozenset(keys.words(text))
        return person if len(own) > 1 and not names.is_organization(text) and own in _makers(field, survey) else None

    return _said_once_if_usual(field, survey, judge)


# By role: the labels that only repeat the field's name.
_OWN_LABELS = {
    "title": ("title",),
    "abstract": ("abstract", "description"),
    "description": ("description",),
    "subject": ("keywords",),
    "publisher": ("publisher",),
    "source": ("source",),
    "type": ("type",),
}
# A description may rightly be a note with a heading, so only the labels that name a field of their own count there.
_LABELS_OUT_OF_PLACE = {
    "abstract": ("title", "keywords", "publisher", "author", "advisor", "citation"),
    "description": ("abstract", "keywords", "publisher", "author", "advisor", "language", "rights", "citation"),
    "subject": ("abstract", "publisher", "author", "advisor"),
    "publisher": ("author", "advisor", "date", "source"),
    "title": ("keywords", "publisher"),
}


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
        if role in ("title", "subject", "type") and not re.match(rf"\W*{re.escape(found.label)} ?: ", text):
            return None  # “Subject - object problem”, or a vocabulary's prefix
        if found.names in own:
            return Problem(f"{field.label} starts with a label", f"remove “{found.label}”", suggested(found.rest))
        problem = f"{field.label} starts with another field's label"
        advice = f"move what follows “{found.label}” to the field that is meant for it"
        keywords = lists.keyword_list(found.rest) if found.names == "keywords" and "\n" not in found.rest else None
        is_only_keywords = keywords and keywords.certainty == "sure" and ". " not in found.rest
        fix = _move(field, subjects, *keywords.parts) if keywords and is_only_keywords else None
        return Problem(problem, advice, fix, at_most="note" if role == "description" and not fix else None)

    return check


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
