"""Standard numbers, persistent identifiers and URIs."""

from collections.abc import Callable

from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, safe, suggested, value_rule
from dublint.values import identifiers, rights

_NUMBERS = ("isbn", "issn", "ismn")


def _well_formed_number(kind: str) -> Callable[[str], bool]:
    return lambda text: identifiers.standard_number(kind, text) != "shape"


_SHAPES: dict[str, tuple[Callable[[str], object], str, str]] = {
    "isbn": (_well_formed_number("isbn"), "an ISBN", "it has 10 or 13 digits, such as 978-1-234-56789-7"),
    "issn": (_well_formed_number("issn"), "an ISSN", "it has 8 digits, such as 1234-5679"),
    "ismn": (_well_formed_number("ismn"), "an ISMN", "it has 13 digits and starts with 979-0"),
    "orcid": (lambda text: identifiers.orcid(text) != "shape", "an ORCID iD", "it has four groups of four digits"),
    "doi": (identifiers.is_doi_or_short_doi, "a DOI", "it has no spaces, and looks like 10.1234/abc"),
    "sici": (identifiers.is_sici, "a SICI", "it looks like 1234-5679(1995)21:3<12:ABC>2.0.TX;2-J"),
    "handle": (identifiers.handle_prefix, "a Handle", "it looks like http://hdl.handle.net/12345/67"),
    "uri": (identifiers.is_uri, "a valid URI", "give one whole address with no spaces, such as https://example.org/1"),
}


@value_rule(
    "rights-uri",
    "warning",
    fails("dc.rights.uri", "https://rightsstatements.org/page/InC/1.0/", "http://rightsstatements.org/vocab/InC/1.0/"),
    fails(
        "dc.rights",
        "https://creativecommons.org/licenses/by/4.0/deed.no",
        "https://creativecommons.org/licenses/by/4.0/",
    ),
    fails(
        "dc.rights",
        "No Known Copyright http://rightsstatements.org/page/NKC/1.0/",
        "No Known Copyright||http://rightsstatements.org/vocab/NKC/1.0/",
    ),
    fails("dc.rights.uri", "http://rightsstatements.org/vocab/Free/1.0/"),
    fails("dc.rights.uri", "http://creativecommons.org/licenses/by/4.0/us/"),
    passes("dc.rights.uri", "http://creativecommons.org/licenses/by-nc-nd/3.0/us/"),
    cleans=True,
    aspect="rights",
)
def rights_uri(field: FieldContext) -> ValueCheck | None:
    """The address of a rights statement or Creative Commons licence is not in its canonical form.

    Aggregators match these addresses letter for letter. The fix is only suggested if it drops a fact, such as `?date=`,
    or if the address stands among words.
    """
    meaning = field.profile.meaning(field.name)
    if not (field.asked_for or "rights" in field.name or "licen" in field.name or rights.holds_rights(meaning)):
        return None
    problem = f"{field.label} is not the standard address of a statement or licence"

    def among_words(text: str) -> Problem | None:
        for address in filter(rights.is_rights_uri, rights.addresses_in(text)):
            canonical = rights.canonical_rights_uri(address)
            if canonical is None:
                return Problem(problem, f"{address} names none that exists, so copy it again")
            if "/page/" in address and not rights.facts_in_query(address):
                mended = text.replace(address, canonical)
                parts = rights.label_and_address(mended) if field.spec.repeatable else None
                return Problem(problem, f"write {canonical}", suggested(*parts or [mended]))
        return None

    def check(text: str) -> Problem | None:
        canonical = rights.canonical_rights_uri(text) if rights.is_rights_uri(text) else text
        if canonical == text:
            return among_words(text) if "rightsstatements.org/" in text and " " in text else None
        if canonical is None:
            return Problem(problem, "it names none that exists, so copy it again from the publisher's site")
        if facts := rights.facts_in_query(text):
            return Problem(problem, f"write {canonical}, and record “{facts[0]}” elsewhere", suggested(canonical))
        return Problem(problem, f"write {canonical}", safe(canonical))

    return check


@value_rule(
    "identifier-format",
    "error",
    fails("dc.identifier.isbn", "978-1-234"),
    fails("dc.identifier.doi", "10/abc"),
    fails("dc.relation.uri", "www.example.org/7", "http://www.example.org/7"),
    passes("dc.identifier.isbn", "ISBN 978-1-234-56789-7 (pbk.)"),
    passes("dc.identifier.sici", "0095-4403(199502/03)21:3<12:WATIIB>2.0.TX;2-J"),
    passes("dc.identifier.uri", "urn:nbn:no-12345"),
    passes("dc.relation.uri", "https://doi.org/b7zzq||https://hdl.handle.net/loc.pnp/abc.00001"),
    judges_form=True,
)
def identifier_format(field: FieldContext) -> ValueCheck | None:
    """A value does not have the shape of its kind: ISBN, ISSN, ISMN, SICI, DOI, Handle, ORCID iD or URI."""
    if field.spec.kind not in _SHAPES:
        return None
    has_shape, noun, advice = _SHAPES[field.spec.kind]
    is_guessed_address = field.spec.kind == "uri" and field.profile.guess(field.name) is not None

    def check(text: str) -> Problem | None:
        if has_shape(text := text.strip()):
            return None
        if is_guessed_address and text and identifiers.is_sentence(text):
            return None  # `identifier-sentence` says it, and only once if the whole column has it
        likely = identifiers.likely_uri(text) if field.spec.kind == "uri" else None
        return Problem(f"{field.label} is not {noun}", advice, suggested(likely) if likely else None)

    return check


@value_rule(
    "check-digit",
    "error",
    fails("dc.identifier.isbn", "978-1-234-56789-0"),
    fails("dc.identifier", "ISSN 1234-5678"),
    fails("dc.identifier.orcid", "0000-0002-1825-0098"),
    passes("dc.identifier.issn", "1234-5679"),
)
def check_digit(field: FieldContext) -> ValueCheck | None:
    """The last digit of an ISBN, ISSN, ISMN or ORCID iD does not agree with the others.

    One digit is mistyped, and arithmetic can't say which.
    """
    kind = field.spec.kind
    if kind not in (*_NUMBERS, "orcid", "identifier", "uri"):
        return None
    found = Problem(f"{field.label} has a wrong check digit", "a digit is mistyped, so copy it again from the item")

    def check(text: str) -> Problem | None:
        if kind == "orcid":
            return found if identifiers.orcid(text) == "check-digit" else None
        scheme = kind if kind in _NUMBERS else identifiers.labelled_kind(text)
        return found if scheme and identifiers.standard_number(scheme, text) == "check-digit" else None

    return check


@value_rule(
    "handle-prefix",
    "error",
    fails("dc.identifier.uri", "http://hdl.handle.net/99999/18", None, "handle-prefix: 12345"),
    passes("dc.identifier.uri", "http://hdl.handle.net/12345/18", "handle-prefix: 12345"),
)
def handle_prefix(field: FieldContext) -> ValueCheck | None:
    """A value is not a Handle under the repository's own `handle-prefix`."""
    prefix = field.spec.handle_prefix
    if not prefix:
        return None
    found = Problem(f"{field.label} is not a Handle under {prefix}", f"it looks like http://hdl.handle.net/{prefix}/1")
    return lambda text: None if identifiers.handle_prefix(text.strip()) == prefix else found
