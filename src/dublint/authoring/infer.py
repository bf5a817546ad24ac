"""A draft profile from a library's own records. What nearly all of them do becomes a rule, so the rest stand out."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dublint.authoring.draft import Noted, ProfileDraft, Settings, nonempty
from dublint.authoring.evidence import Evidence, FieldEvidence, share_of
from dublint.authoring.regexes import literal
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.formats.tables.headings import bare, read_heading
from dublint.model import DublintError, Finding, Record, Trait, Value
from dublint.profile import ELEMENTS, FieldSpec, Profile, element_of, load_profile
from dublint.profile.conditions import every
from dublint.profile.privacy import privacy_of
from dublint.profile.schema import FIELD_NAME
from dublint.rules import all_rules
from dublint.rules.across_records import heading_kind
from dublint.rules.survey import LongText, full_length
from dublint.values import dates, identifiers, languages, media, names
from dublint.values.damage.placeholders import is_placeholder
from dublint.values.date_spellings import read_date
from dublint.values.people.forms import is_well_formed
from dublint.values.spellings.preferred import FieldStyle, best_first
from dublint.values.spellings.variants import HeadingKind, cluster
from dublint.values.wording import counted, nearest

_LONGEST_DEFAULT = 400
_OUTLIERS_SHOWN = 3  # for each problem of a field
_LONGEST_SHOWN = 60

# Gaps in these are faults in any repository. Elsewhere they may be items to which the field does not apply.
_CORE = ("dc.title", "dc.date.issued", "dc.date", "dc.type", "dc.rights", "dc.identifier.uri")
_OFTEN_REPEATED = ("name", "subject", "prose", "language", "language-code")
_SURE = 200  # records, after which a case that was never seen is rare
_LONGEST_EXAMPLE = 120
_INTRODUCTION = (
    "A draft, inferred from {records} in {files}. Each comment gives the evidence.\n"
    "Records show what is done, not what should be: read it through, and correct it. A setting behind a # is only "
    "a proposal. Remove the # to use it."
)

_NEARLY_ALL = 0.95
_ENOUGH = 10  # values or records, for anything but a proposal

_MOST_TERMS = 30
_MOST_TERMS_AND_OUTLIERS = 500
_LONGEST_TERM = 120
_MOST_ASTRAY = 0.1  # of the values. A commoner one is a habit too, if a poor one.
_RARE_AMONG = 50  # one use among this many values is an outlier
_TOPICAL = re.compile("subject|keyword|topic|genre|tag|place|geograph|coverage|categor|people|names", re.IGNORECASE)
_LISTED_KINDS = ("text", "organization", "format", "media-type", "prose")
# For the kind that a field's name implies, the more exact ones that its values are tried for, in order.
_OPEN_TO = {
    "text": ("doi", "uri", "media-type", "file-size", "date", "number"),
    "prose": ("doi", "uri"),
    "identifier": ("doi", "uri"),
    "format": ("media-type",),
    "language": ("language-code", "language-name"),
}


def infer_profile(
    sources: Sequence[Source], title: str | None = None, progress: Callable[[int], None] | None = None
) -> ProfileDraft:
    """Draft a profile from sources that were opened with the `dc` profile. `progress` is told the records read."""
    evidence = Evidence(sources, progress)
    files = every([Path(source.name).name for source in sources[:5]] + ["others"] * (len(sources) > 5))
    if not any(seen.values for seen in evidence.fields.values()):
        raise DublintError.at(files, "there are no records with values to infer a profile from.")
    fields: dict[str, Settings] = {}
    behind: dict[str, FieldEvidence] = {}
    left_out = []
    for name, seen in _in_order(evidence):
        if named := _named(name, seen, fields):
            spelling, naming = named
            fields[spelling], behind[spelling] = naming | _settings(name, seen, evidence), seen
        else:
            left_out.append(f"“{seen.spelling}” has no heading that could name a field.")
    platform = "contentdm" if Trait.CONTENTDM in evidence.traits else None
    platform = "dspace" if Trait.DSPACE_BATCH in evidence.traits else platform
    settings = {"title": title or Path(sources[0].name).stem or "Inferred profile", "platform": platform}
    records = f"{evidence.items:,} records" + f" and {evidence.pages:,} pages" * bool(evidence.pages)
    introduction = _INTRODUCTION.format(records=records, files=files)
    # The headings that the user has settled are needed to read the same files again.
    columns = {heading: name for heading, name in sources[0].profile.matched if heading.lower() not in evidence.fields}
    draft = ProfileDraft(introduction, nonempty(settings | {"columns": columns}) | {"fields": fields}, left_out)
    checker = RecordChecker(draft.load())
    for spelling, seen in behind.items():
        fields[spelling] |= _sound_terms(checker, spelling.lower(), fields[spelling].get("terms"))
        fields[spelling] |= _example(checker, spelling.lower(), seen)
        fields[spelling] |= {"rules": fields[spelling].pop("rules")} if "rules" in fields[spelling] else {}
    checker = RecordChecker(draft.load())
    outliers = [line for name, seen in behind.items() for line in _outliers(checker, name.lower(), seen, evidence)]
    return replace(draft, outliers=outliers)


def _outliers(checker: RecordChecker, name: str, seen: FieldEvidence, evidence: Evidence) -> Iterator[str]:
    """What stands out in a field, by the draft's rules and the records' own habits: a line for each problem."""
    spec, privacy = checker.profile.fields[name], privacy_of(checker.profile)
    label, lacking = checker.profile.label(name), evidence.items - seen.items
    if spec.obligation == "required" and seen.items and lacking:
        yield f"{label} is missing from {counted(lacking, 'record')}"
    if privacy.hides_field(name):
        return
    by_problem: defaultdict[str, Counter[str]] = defaultdict(Counter)
    kind = None if seen.is_sample else heading_kind(checker.profile, name)
    variants = set(_variants(seen.counts, kind)) if kind and kind != "unknown" else set()
    for text, count in seen.counts.items():
        # A long value is surveyed without its middle, which a rule would take for a fault.
        findings = () if isinstance(text, LongText) else checker.value_findings(name, text)
        finding = next(filter(_is_more_than_tidying, findings), seen.odd.get(text))
        if (finding or text in variants) and not privacy.hides(name, text):
            by_problem[finding.problem if finding else f"{label} is spelled another way elsewhere"][text] = count
    for problem, counts in by_problem.items():
        if 2 * counts.total() < seen.values:  # or else it is the habit itself
            yield f"{problem}: {_some_of(counts, _OUTLIERS_SHOWN)}"


def _is_more_than_tidying(finding: Finding) -> bool:
    return all_rules()[finding.rule].aspect != "tidying"


def _some_of(counts: Counter[str], most: int) -> str:
    """The commonest texts, each with its count."""
    shown = (
        f"“{text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + '…'}” ({count})"
        for text, count in counts.most_common(most)
    )
    return ", ".join(shown) + (f" and {counted(len(counts) - most, 'other')}" if len(counts) > most else "")


def _in_order(evidence: Evidence) -> list[tuple[str, FieldEvidence]]:
    """A library's own order of columns is kept. An export's is alphabetical, and gives way to Dublin Core's."""
    entries = list(evidence.fields.items())
    if Trait.DSPACE_BATCH not in evidence.traits and any(seen.headings for _, seen in entries):
        return entries
    rank = {f"dc.{element}": at for at, element in enumerate(ELEMENTS)}
    return sorted(entries, key=lambda entry: (rank.get(element_of(entry[0]), len(rank)), entry[0]))


def _named(name: str, seen: FieldEvidence, taken: dict[str, Settings]) -> tuple[str, Settings] | None:
    """The field's name, and what makes its columns lead to it. A heading that is no name gets a local one."""
    shared = load_profile()
    if FIELD_NAME.fullmatch(name):
        spelling = shared.spelling(name) if name in shared.fields else seen.spelling
        return (spelling if spelling.lower() == name else name), _label(name, seen, shared)
    label = next((read_heading(heading, shared).spelling for heading in seen.headings), None) or seen.spelling
    words = re.findall(r"[^\W_]+", name.replace("'", "").replace("’", ""))
    if not words or (seen.headings and not any(map(bare, seen.headings))):
        return None
    stem = spelling = "local." + "-".join(words)[:60]
    number = 1
    while spelling in taken:
        number += 1
        spelling = f"{stem}-{number}"
    return spelling, {"label": label}


def _label(name: str, seen: FieldEvidence, shared: Profile) -> Settings:
    """The library's own heading is the better label."""
    headings = [bare(heading).rstrip("*: ") for heading in seen.headings if not read_heading(heading, shared).dotted]
    labels = [one for one in headings if shared.field_for(one) == name and "." not in one and one != one.lower()]
    return {"label": labels[0]} if labels and labels[0] != shared.label(name) else {}


def _settings(name: str, seen: FieldEvidence, evidence: Evidence) -> Settings:
    shared = load_profile()
    spec, meaning = shared.spec(name), shared.meaning(name)
    rules: Settings = {}
    settings = _obligation(seen, evidence, spec, meaning in _CORE, rules) | _level(seen, evidence)
    if seen.guess:
        settings["means"] = Noted(shared.spelling(seen.guess), "a guess, from its heading or its values", proposed=True)
    if spec.supplied:
        settings["supplied"] = True
    is_type = element_of(meaning) == "dc.type"
    # A list of terms or a default would quote the values.
    is_private = any(privacy_of(shared).hides(name, text) for text in seen.counts)
    values = {} if is_private else _value_settings(seen, spec.kind, is_type, Trait.CONTENTDM in evidence.traits, rules)
    # Where the kind makes a list of the cell, the values were not counted as a check will count them.
    splits = "kind" in values and values["kind"].value in _OFTEN_REPEATED and values["kind"].value != "prose"
    if not splits and Trait.SIMPLE not in evidence.traits:
        settings |= _repeatability(seen, spec)
    return settings | values | nonempty({"rules": rules})


def _obligation(seen: FieldEvidence, evidence: Evidence, spec: FieldSpec, is_core: bool, rules: Settings) -> Settings:
    on_pages = not seen.items and seen.pages > 0
    count, total = (seen.pages, evidence.pages) if on_pages else (seen.items, evidence.items)
    note = f"in {share_of(count, total, 'page' if on_pages else 'record')}"
    share = count / (total or 1)
    is_habit = share >= _NEARLY_ALL and total >= _ENOUGH
    if is_core and (share >= 0.8 if spec.kind == "title" else is_habit):
        return {"obligation": Noted("required", note)}
    if not is_habit:
        return {"obligation": Noted("recommended" if share >= 0.75 else "optional", note)}
    # Not every item has an abstract or an advisor, so it takes more to show that these must.
    incidental = spec.kind in ("prose", "subject") or (spec.kind == "name" and spec.label not in ("Author", "Creator"))
    if not (share >= 0.995 and total >= (_SURE if incidental else 2 * _ENOUGH)):
        rules["missing-required"] = Noted("warning", "make it an error if it applies to every item")
    return {"obligation": Noted("required", note)}


def _level(seen: FieldEvidence, evidence: Evidence) -> Settings:
    if evidence.pages < _ENOUGH or not seen.values:
        return {}
    note = f"on {share_of(seen.pages, evidence.pages, 'page')}"
    if not seen.items:
        return {"level": Noted("page", "only pages have it")}
    if seen.pages >= 0.995 * evidence.pages and seen.items >= _NEARLY_ALL * evidence.items:
        return {"level": Noted("both", note)}
    is_usual = seen.items >= _ENOUGH and seen.items >= 0.5 * evidence.items
    return {"level": Noted("object", note)} if is_usual and seen.pages <= 0.02 * evidence.pages else {}


def _repeatability(seen: FieldEvidence, spec: FieldSpec) -> Settings:
    records = seen.items + seen.pages
    if records < _ENOUGH:
        return {}
    if seen.several > 0.02 * records:
        return {"repeatable": Noted(True, f"several values in {share_of(seen.several, records, 'record')}")}
    note = f"one value in {share_of(records - seen.several, records, 'record')}"
    unsure = records < (_SURE if spec.kind in _OFTEN_REPEATED else 2 * _ENOUGH)
    return {"repeatable": Noted(False, note, proposed=unsure)}


def _sound_terms(checker: RecordChecker, name: str, terms: Noted | None) -> Settings:
    """A common value may still be wrong, as image/jpg is. The list takes what a safe fix would make of it."""
    if terms is None:
        return {}
    cleaned = checker.cleaned(Record({name: [Value(term) for term in terms.value]})).texts(name)
    return {"terms": replace(terms, value=list(dict.fromkeys(cleaned)))}


def _example(checker: RecordChecker, name: str, seen: FieldEvidence) -> Settings:
    """The commonest short value that passes. A guide is published, so a private field gets none."""
    spec = checker.profile.fields[name]
    if spec.terms or privacy_of(checker.profile).hides_field(name):
        return {}
    short = [text for text, _ in seen.counts.most_common() if len(text) <= _LONGEST_EXAMPLE and "@" not in text]
    short = [text for text in short if text not in seen.odd]
    if spec.kind in ("title", "identifier"):
        short.sort(key=lambda text: seen.counts[text])  # one that repeats is a placeholder, or the collection's
    elif spec.kind == "name":
        short.sort(key=lambda text: not is_well_formed(text))
    good = next((text for text in short[:20] if not (checker.value_findings(name, text) or is_placeholder(text))), None)
    return {"examples": [good]} if good else {}


def _is_date(text: str) -> bool:
    return bool(dates.year_of(text)) and (dates.is_contentdm_date(text) or bool(read_date(text).exact))


# The test for each kind of value, and what the evidence calls such values.
_KINDS: dict[str, tuple[Callable[[str], object], str]] = {
    "doi": (identifiers.is_doi, "DOIs"),
    "uri": (lambda text: "://" in text and identifiers.is_uri(text), "URIs"),
    "media-type": (media.is_media_type, "media types"),
    "file-size": (lambda text: text.endswith("bytes") and media.is_file_size(text), "sizes in bytes"),
    "date": (_is_date, "dates"),
    "number": (lambda text: re.fullmatch(r"(0|[1-9][0-9]{0,6})(\.[0-9]+)?", text), "numbers"),
    "language-code": (languages.from_code, "language codes"),
    "language-name": (languages.from_name, "names of languages"),
    "name": (names.parse_personal, "names, surname first"),
}


def _value_settings(seen: FieldEvidence, kind: str, is_type: bool, semicolons: bool, rules: Settings) -> Settings:
    """What the values suggest: their kind, a term list, a pattern, a default. It adds to `rules` too.

    `kind` is what the field's name implies. `semicolons` is whether the source separates terms with them.
    """
    settings = _kind(seen, kind, semicolons and not is_type) if seen.values >= _ENOUGH and not is_type else {}
    kind = settings["kind"].value if settings else kind
    if kind == "date":
        settings |= _dates(seen, rules)
    elif kind == "name":
        _names(seen, rules)
    elif kind == "identifier":
        settings |= _pattern(seen, rules)
    default = _default(seen) if kind in _LISTED_KINDS or "language" in kind else {}
    # One stock phrase is a default, and no list.
    if kind in _LISTED_KINDS and (is_type or not default):
        settings |= _terms(seen, is_type, kind == "prose", rules)
    return settings | default


def _kind(seen: FieldEvidence, kind: str, semicolons: bool) -> Settings:
    candidates = _OPEN_TO.get(kind, ())
    if kind == "text" and re.search("langu|lang$", seen.spelling, re.IGNORECASE):
        candidates = _OPEN_TO["language"]
    elif kind == "text" and re.search("name|author|creator|contributor|photographer", seen.spelling, re.IGNORECASE):
        candidates = (*candidates, "name")
    for candidate in candidates:
        test, plural = _KINDS[candidate]
        if (share := seen.share(test)) >= (0.8 if candidate == "date" else 0.98):
            return {"kind": seen.noted(candidate, share, "{} are " + plural)}
    if kind == "uri" and (share := seen.share(identifiers.is_uri)) < 0.5:
        return {"kind": seen.noted("text", share, "URIs are usual here, but they make up {}")}
    if kind != "text":
        return {}
    if (share := seen.share(lambda text: full_length(text) > 150)) >= 0.25:
        return {"kind": seen.noted("prose", share, "{} are long")}
    if semicolons and _TOPICAL.search(seen.spelling) and (share := seen.share(_is_list)) >= 0.2:
        return {"kind": seen.noted("subject", share, "{} are lists of terms")}
    return {}


def _is_list(text: str) -> bool:
    return ";" in text and all(len(part.split()) <= 6 for part in text.split(";"))


def _dates(seen: FieldEvidence, rules: Settings) -> Settings:
    if seen.values < _ENOUGH:
        return {}
    forms = (("year-month-day", dates.is_year_month_day), ("w3cdtf", dates.is_w3cdtf), ("edtf", dates.is_edtf))
    shares = {form: seen.share(test) for form, test in forms}
    form = next(form for form, share in shares.items() if share >= max(shares.values()) - 0.02)
    if shares[form] < 0.9:
        return {"date-form": seen.noted(form, shares[form], "so far, {} are written so", proposed=True)}
    rules["date-format"] = "error"
    settings = {"date-form": seen.noted(form, shares[form], "{} are written so")}
    if (years := seen.share(lambda text: dates.precision(text) == "year")) >= 0.98:
        settings["date-precision"] = seen.noted("year", years, "{} are a year alone")
    return settings


def _names(seen: FieldEvidence, rules: Settings) -> None:
    people = seen.count(names.parse_personal)
    inverted = people - seen.count(names.in_direct_order)
    if inverted >= max(_ENOUGH, 0.9 * people):
        note = f"“Last, First” in {share_of(inverted, people, 'personal name')}"
        rules["name-order"] = Noted("warning", note)


def _pattern(seen: FieldEvidence, rules: Settings) -> Settings:
    if seen.values < 2 * _ENOUGH:
        return {}
    shapes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for text, count in seen.counts.items():
        shapes[re.sub("[0-9]+", "0", text)][text] = count
    shape, alike = max(shapes.items(), key=lambda one: one[1].total())
    example = next(iter(alike))
    if (
        alike.total() < _NEARLY_ALL * seen.values
        or "0" not in shape
        or len(shape) > _LONGEST_TERM
        or is_placeholder(example)
    ):
        return {}
    rules["pattern"] = "warning"
    pattern = seen.noted(literal(shape).replace("0", r"\d+"), alike.total() / seen.values, "{} match")
    return {"pattern": pattern, "pattern-hint": f"have the form of {example}"}


def _terms(seen: FieldEvidence, is_type: bool, is_prose: bool, rules: Settings) -> Settings:
    if not seen.values or seen.is_sample or len(seen.counts) > _MOST_TERMS_AND_OUTLIERS:
        return {}
    strays = _strays(seen)
    terms, rare = _common_values(seen.counts - strays)
    covered = sum(terms.values())
    if not terms or len(terms) > _MOST_TERMS * (1 + is_type) or max(map(len, terms)) > _LONGEST_TERM:
        return {}
    if covered < 0.9 * (seen.values - strays.total()) or seen.values < (2 if is_type else _ENOUGH) * len(terms):
        return {}
    note = f"{'it covers' if len(terms) == 1 else 'they cover'} {share_of(covered, seen.values, 'value')}"
    if outliers := strays + rare:
        note += f". Left out as rare or as likely slips: {_some_of(outliers, 8)}"
    unsure = seen.values < _ENOUGH or is_prose or 2 * covered < seen.values
    if not unsure and not is_type:
        rules |= {"unknown-term": "warning", "term-spelling": "warning"}
    return {"terms": Noted(sorted(terms, key=str.casefold), note, proposed=unsure)}


def _strays(seen: FieldEvidence) -> Counter[str]:
    """Placeholders and variant spellings, however often they occur, and what a habit rule warns of or can put right."""
    strays = set(filter(is_placeholder, seen.counts))
    strays |= {
        text
        for text, finding in seen.odd.items()
        if (finding.severity != "note" or finding.fix) and seen.counts[text] <= _MOST_ASTRAY * seen.values
    }
    strays.update(_variants({text: count for text, count in seen.counts.items() if text not in strays}, "unknown"))
    return Counter({text: count for text, count in seen.counts.items() if text in strays})


def _variants(counts: Mapping[str, int], kind: HeadingKind) -> Iterator[str]:
    """The texts that are other spellings of a better one."""
    style = FieldStyle.of(counts, kind)
    for texts in cluster(counts, kind):
        yield from best_first({text: counts[text] for text in texts}, kind, style, is_placeholder)[1:]


def _common_values(counts: Counter[str]) -> tuple[dict[str, int], Counter[str]]:
    """The values that look intended, and those that are too rare, or too like a common one, to be so."""
    terms: dict[str, int] = {}
    outliers: Counter[str] = Counter()
    singles = sum(count == 1 for count in counts.values())
    singles_are_rare = counts.total() >= _RARE_AMONG and singles <= 0.02 * counts.total()
    for text, count in counts.most_common():
        twin = nearest(text, list(terms)) if terms and count <= 3 else None
        is_slip = twin is not None and terms[twin] >= 5 * count and re.findall(r"\d+", twin) == re.findall(r"\d+", text)
        (outliers if is_slip or (count == 1 and singles_are_rare) else terms)[text] = count
    return terms, outliers


def _default(seen: FieldEvidence) -> Settings:
    if seen.values < _ENOUGH or not seen.counts:
        return {}
    ((text, count),) = seen.counts.most_common(1)
    if count < _NEARLY_ALL * seen.values or full_length(text) > _LONGEST_DEFAULT or is_placeholder(text):
        return {}
    return {"default": Noted(text, f"it makes up {share_of(count, seen.values, 'value')}", proposed=True)}
