"""Addresses, and identifiers in general fields."""

import re
from collections import Counter

from dublint.profile import element_of
from dublint.rules.habits.said_once import once_or_each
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
from dublint.rules.survey import Survey
from dublint.values import addresses, identifiers

_IDENTIFIER = "dc.identifier"
_ADDRESS_HEADING = re.compile(r"(?:^|[\W_])(?:url|uri|link|permalink)$")
_REACH: dict[addresses.Reach, tuple[str, str]] = {
    "path": ("is a path on one computer", "give the item's web address or its number"),
    "private": ("works only on a private network", "give the address that the public uses"),
    "trial": ("is an address on a test server", "give the address that the public uses"),
    "default-prefix": (
        "has DSpace's default prefix, 123456789",
        "the Handle System does not know it, so register a prefix and update the Handles",
    ),
    "proxy": ("goes through a proxy", "only your own readers can follow it, so give the address itself"),
    "session": ("holds the code of one visit", "it may stop working, so give the permanent address"),
}
_FEWEST_AT_HOME = 3  # records with one home page, for a warning
_FEWEST_VALID = 3  # different ISSNs or ISBNs, to show that a column's bare numbers are such
_VALID_SHARE = 0.7  # of local numbers with the same shape, one in ten would be valid by chance


def _identifies(field: FieldContext) -> bool:
    """Whether the field holds the item's identifiers or an address. A citation does not, nor a class number."""
    meaning, kind = field.profile.meaning(field.name), field.spec.kind
    if kind == "uri" or element_of(meaning) == _IDENTIFIER:
        return kind != "prose"
    return not field.profile.knows(meaning) and _ADDRESS_HEADING.search(field.name) is not None


def _may_hold_addresses(field: FieldContext) -> bool:
    return _identifies(field) or element_of(field.profile.meaning(field.name)) in ("dc.relation", "dc.rights")


def _has_no_form(field: FieldContext) -> bool:
    """Other kinds, and patterns, have rules of their own."""
    return field.spec.kind in ("identifier", "text", "prose") and not field.spec.pattern


@value_rule(
    "broken-address",
    "warning",
    fails(_IDENTIFIER, "htp://example.org/7", "http://example.org/7"),
    fails(_IDENTIFIER, "https://doi.org/https://doi.org/10.1234/abc", "https://doi.org/10.1234/abc"),
    fails("dc.relation", "https://example.org/Mill towns.pdf", "https://example.org/Mill%20towns.pdf"),
    fails(_IDENTIFIER, "http://hdl.handle.net/"),
    passes("dc.relation", "https://example.org/7 (a later edition)"),
    heuristic=True,
)
def broken_address(field: FieldContext) -> ValueCheck | None:
    """A value starts as a web address, but no browser could follow it.

    Only its spelling is checked, so nothing is fetched. An address gets only a note if it lacks just its `http://`,
    or has a space in a file's name.
    """
    if not _may_hold_addresses(field) or not (_has_no_form(field) or field.spec.kind == "uri"):
        return None

    def check(text: str) -> Problem | None:
        if text[:1] not in "hHtwW" or not (broken := addresses.broken_address(text.strip())):
            return None
        fix = suggested(broken.mended) if broken.mended and text.isprintable() else None
        if broken.is_minor:
            return Problem(f"{field.label} will not become a link", broken.fault, fix, at_most="note")
        return Problem(f"{field.label} is a broken address", broken.fault, fix)

    return check


@value_rule(
    "malformed-number",
    "warning",
    fails(_IDENTIFIER, "ISBN 978-1-234"),
    fails(_IDENTIFIER, "e-ISSN 1234-5678"),
    fails(_IDENTIFIER, "doi: 10.1234/ abc", "doi: 10.1234/abc"),
    fails(_IDENTIFIER, "10.1234 /abc", "10.1234/abc"),
    fails(_IDENTIFIER, "DOI 1234/abc"),
    passes(_IDENTIFIER, "ISBN 978-1-234-56789-7 (pbk.)||DOI: 10.1234/abc||10.1234"),
    heuristic=True,
)
def malformed_number(field: FieldContext) -> ValueCheck | None:
    """A value in a general field is plainly meant as a DOI, an ISBN or an ISSN, and is not a valid one."""
    element = element_of(field.profile.meaning(field.name))
    if not _has_no_form(field) or not (_identifies(field) or element in ("dc.relation", "dc.source")):
        return None

    def check(text: str) -> Problem | None:
        if text[:1] not in "dDiIeEpPuU19" or len(text) > 200:
            return None
        if fault := identifiers.faulty_labelled_number(text):
            why = "a digit is mistyped" if fault[1] == "check-digit" else "it has the wrong number of digits"
            return Problem(f"{field.label} is not a valid {fault[0].upper()}", f"{why}, so copy it again from the item")
        doi = identifiers.meant_as_doi(text.strip())
        if not doi or identifiers.is_doi_or_short_doi(doi.split()[0]):
            return None
        closed_up = doi.replace(" ", "", 1)
        fix = suggested(text.replace(doi, closed_up)) if identifiers.is_doi(closed_up) else None
        return Problem(f"{field.label} is not a valid DOI", "it has no spaces, and looks like 10.1234/abc", fix)

    return check


@habit_rule(
    "mistyped-number",
    "warning",
    fails(_IDENTIFIER, "978-1-234-56789-0"),
    Example(
        True,
        _IDENTIFIER,
        text="dc.title,dc.identifier\nOars,1234-5679\nNets,2345-6787\nRopes,3456-7895\nSails,4567-8900\n",
    ),
    passes(_IDENTIFIER, "1998-0012"),
    kinds=["identifier"],
)
def mistyped_number(field: FieldContext, survey: Survey) -> Habit | None:
    """An ISBN or ISSN with no label, in a general field, has a wrong check digit.

    A local number can look like an ISSN or a short ISBN. So those are judged only where most such numbers in the
    column are valid.
    """
    if not _identifies(field) or not _has_no_form(field):
        return None
    own = survey.field(field.name)
    kinds = {text: kind for text in own.counts if text[:1].isdigit() and (kind := identifiers.unlabelled_kind(text))}
    valid = Counter(kind for text, kind in kinds.items() if identifiers.standard_number(kind, text) == "valid")
    shaped = Counter(kinds.values())
    usual = {kind for kind, count in valid.items() if count >= max(_FEWEST_VALID, _VALID_SHARE * shaped[kind])}

    def check(text: str) -> Problem | None:
        kind = identifiers.unlabelled_kind(text) if text[:1].isdigit() else None
        if not kind or not (kind in usual or (kind == "isbn" and text.startswith(("978", "979")))):
            return None
        if identifiers.standard_number(kind, text) != "check-digit":
            return None
        advice = "a digit is mistyped, so copy it again from the item"
        return Problem(f"{field.label} is not a valid {kind.upper()}", advice)

    return once_or_each(survey, own, check) if kinds else None


@habit_rule(
    "identifier-sentence",
    "warning",
    fails(_IDENTIFIER, "Ask the archivist for the box number."),
    fails(_IDENTIFIER, "See link above"),
    passes(_IDENTIFIER, "Lind, A. (2009). Lending in mill towns. Quay Review, 4, 1-20."),
    passes(_IDENTIFIER, "Box 4, folder 12||Harbour Board Papers"),
)
def identifier_sentence(field: FieldContext, survey: Survey) -> Habit | None:
    """An identifier or an item's address is a sentence, or directions for finding it.

    Harvesters take it for the item's number or link. A citation among the identifiers is sound.
    """
    is_guessed_address = field.spec.kind == "uri" and field.profile.guess(field.name)
    if not _identifies(field) or not (_has_no_form(field) or is_guessed_address):
        return None
    found = Problem(f"{field.label} is a sentence, not an identifier", "give the item's own number or address alone")

    def check(text: str) -> Problem | None:
        return found if " " in text and identifiers.is_sentence(text) else None

    return once_or_each(survey, survey.field(field.name), check)


@habit_rule(
    "home-page-identifier",
    "warning",
    Example(True, _IDENTIFIER, text="dc.title,dc.identifier\nOars,https://example.org/\nNets,https://example.org/\n"),
    passes(_IDENTIFIER, "https://example.org/"),
)
def home_page_identifier(field: FieldContext, survey: Survey) -> Habit | None:
    """Several records have the home page of one site as an identifier.

    A harvester may take it for the item's link, and readers then have to search for the item. One record alone may
    describe the site itself, and two get a note.
    """
    if element_of(field.profile.meaning(field.name)) != _IDENTIFIER or not _identifies(field) or survey.is_page:
        return None
    own = survey.field(field.name)
    shared = {text for text, count in own.counts.items() if count > 1 and addresses.is_home_page(text)}
    found = Problem(f"{field.label} is only a site's home page", "give the address of the item itself")

    def check(text: str) -> Problem | None:
        if text not in shared:
            return None
        return found if own.counts[text] >= _FEWEST_AT_HOME else found._replace(at_most="note")

    return once_or_each(survey, own, check) if shared else None


@habit_rule(
    "local-address",
    "warning",
    fails(_IDENTIFIER, r"C:\Scans\mill.tif"),
    fails("dc.identifier.uri", "http://localhost:8080/handle/12345/7"),
    fails("dc.identifier.uri", "http://hdl.handle.net/123456789/7"),
    fails("dc.relation.uri", "https://ezproxy.example.edu/login?url=https://example.org/7", "https://example.org/7"),
    fails("dc.relation.uri", "https://example.org/7;jsessionid=0A1B2C", "https://example.org/7"),
    passes("dc.identifier.uri", "https://testing-service.example.org/handle/12345/7"),
)
def local_address(field: FieldContext, survey: Survey) -> Habit | None:
    """An address works only for the person who copied it, or only for now.

    It is a path on a computer, or leads to `localhost`, a private network or a test server. Or it goes through a
    library's proxy, holds the code of one visit, or has the Handle prefix that DSpace uses until it is given its own.
    That last is a note, since no cataloguer can mend it and many repositories run so on purpose.
    """
    if not _may_hold_addresses(field):
        return None
    # A column for where the master files lie rightly holds paths.
    spared = {"path"} if re.search("file|path|master", field.name) else set()
    if field.spec.handle_prefix:
        spared.add("default-prefix")
    if element_of(field.profile.meaning(field.name)) == "dc.relation":
        spared.add("trial")  # other people's sites for developers have such names too

    def check(text: str) -> Problem | None:
        limited = addresses.limited_address(text)
        if not limited or limited.reach in spared:
            return None
        problem, advice = _REACH[limited.reach]
        fix = suggested(limited.public) if limited.public else None
        return Problem(
            f"{field.label} {problem}", advice, fix, at_most="note" if limited.reach == "default-prefix" else None
        )

    return once_or_each(survey, survey.field(field.name), check)
