"""Addresses unlike the rest of their column."""

import re
from collections import Counter

from dublint.profile import element_of
from dublint.rules.habits.like_records import Share, sheet
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import RecordGroup, Survey
from dublint.values.shapes import WebSite, site_of

FEWEST_ADDRESSES = 10
UNIFORM = 0.9  # of the addresses lead to one place

# Any record may have an address at one of these, beside the repository's own.
_RESOLVERS = ("doi.org", "dx.doi.org", "orcid.org", "nbn-resolving.org", "n2t.net")
# These name their terms with http, and a program does not know the term by another address.
_VOCABULARIES = ("rightsstatements.org", "creativecommons.org", "purl.org", "id.loc.gov", "vocab.getty.edu", "viaf.org")
_DOI = re.compile(r"((?:https?://(?:dx\.)?doi\.org/|doi: ?)?)(10\.\d{4,9}/\S+)", re.IGNORECASE)
_FEWEST_DOIS = 3
_RECOMMENDED = "https://doi.org/"
_NEEDS_ESCAPING = re.compile(r"[%<>#?\"]")


@habit_rule(
    "unusual-address",
    "note",
    sheet(
        True,
        "dc.identifier.uri",
        [f"https://quay.example/{n}" for n in range(1, 10)] + ["http://quay.example/10"],
        fixed="https://quay.example/10",
    ),
    sheet(False, "dc.relation.uri", [f"https://quay.example/{n}" for n in range(1, 10)] + ["https://mill.example/"]),
    kinds=["text", "identifier", "uri", "handle"],
    aspect="consistency",
)
def unusual_address(field: FieldContext, survey: Survey) -> Habit | None:
    """A web address has another host or Handle prefix than nine in ten of the others, or starts with http among https.

    Another host is reported only in identifiers and unrecognised columns, and only where it stands in place of the
    usual one. It is often a test server, or the repository's former address.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_ADDRESSES or not any("://" in text for text in own.counts):
        return None
    sites = own.tally(site_of)
    if sites.counts.total() < FEWEST_ADDRESSES or (len(sites.counts) == 1 and not own.is_sample):
        return None
    places: Counter[tuple[str, str]] = Counter()
    for site, count in sites.counts.items():
        places[site.host, site.prefix] += 0 if site.host in _RESOLVERS else count
    usual, count = places.most_common(1)[0]
    share = Share(count, places.total(), "addresses")
    meaning = field.profile.meaning(field.name)
    is_own = element_of(meaning) == "dc.identifier" or not meaning.startswith(("dc.", "dcterms."))
    is_in_its_place = count < own.counted or (own.is_sample and own.counts.total() == own.counted)
    is_uniform = is_own and share.part >= UNIFORM and is_in_its_place and 2 * len(own.counts) > own.counted
    commonest = sites.counts.most_common(1)[0][0]
    usual_start = f"{commonest.scheme}://{commonest.host}/{commonest.prefix}".rstrip("/") + "/"
    has_one_start = commonest.prefix or all(not site.prefix for site in sites.counts)

    def value(text: str, group: RecordGroup) -> Problem | None:
        if not (site := site_of(text)) or site.host in _RESOLVERS:
            return None
        secure = sites.counts[site._replace(scheme="https")]
        if site.scheme == "http" and secure > sites.counts[site] and not _is_term(field, site):
            advice = f"{secure:,} addresses at {site.host} start with https"
            return Problem(f"{field.label} starts with http, not https", advice, suggested(f"https{text[4:]}"))
        if not is_uniform or (site.host, site.prefix) == usual or _is_custom(site, sites.by_group[group]):
            return None
        place = "/".join(usual).rstrip("/")
        return Problem(f"{field.label} leads to another site than the others", f"{share} lead to {place}")

    return Habit(value=value, skips=(lambda text: text.startswith(usual_start)) if has_one_start else None)


def _is_term(field: FieldContext, site: WebSite) -> bool:
    """Whether the address stands for a term or a licence, and is more than a link."""
    element = element_of(field.profile.meaning(field.name))
    return site.host in _VOCABULARIES or element in ("dc.subject", "dc.type", "dc.rights", "dc.coverage")


def _is_custom(site: WebSite, own: Counter[WebSite]) -> bool:
    """Whether most addresses of the record's own type and collection lead there."""
    return own[site] > 1 and 2 * own[site] > own.total()


@habit_rule(
    "mixed-doi-forms",
    "note",
    sheet(
        True,
        "dc.identifier.doi",
        ["10.5555/a1", "10.5555/a2", "10.5555/a3", "https://doi.org/10.5555/a4"],
        fixed="10.5555/a4",
    ),
    sheet(
        False, "dc.identifier", [f"10.5555/a{n}||https://doi.org/10.5555/a{n}" for n in range(1, 4)] + ["10.5555/a4"]
    ),
    kinds=["identifier", "doi", "uri"],
    aspect="consistency",
)
def mixed_doi_forms(field: FieldContext, survey: Survey) -> Habit | None:
    """A DOI is written in another way than most in its field: bare, after “doi:”, or as an address.

    Programs that look for one form miss the others. A field that gives one DOI in two forms is left alone.
    """
    own = survey.field(field.name)
    dois = [match for text in own.counts if "10." in text and (match := _DOI.fullmatch(text))]
    forms = Counter(match[1] for match in dois)
    if len(forms) < 2 or len({match[2].lower() for match in dois}) < len(dois):
        return None
    usual, count = forms.most_common(1)[0]
    if count < _FEWEST_DOIS:
        return None
    advice = f"{Share(count, len(dois), 'DOIs')} start with “{usual or '10.'}”"

    def value(text: str, _: RecordGroup) -> Problem | None:
        if not (match := _DOI.fullmatch(text)) or forms[match[1]] >= count:
            return None
        # An address with https at doi.org is the form that DOI agencies ask for, so only a field for DOIs loses it.
        is_older = match[1] == _RECOMMENDED and ("://" in usual or not field.is_kind("doi"))
        is_risky = _NEEDS_ESCAPING.search(match[2]) or (field.is_kind("uri") and "://" not in usual)
        fix = None if is_older or is_risky else suggested(usual + match[2])
        return Problem(f"{field.label} has a DOI in an unusual form", advice, fix)

    return Habit(value=value)
