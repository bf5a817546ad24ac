"""A draft profile from a library's own records. What nearly all of them do becomes a rule, so the rest stand out."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dublint.authoring.draft import Noted, ProfileDraft, Settings, nonempty
from dublint.authoring.regexes import literal
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.formats.tables.headings import bare, read_heading
from dublint.model import DublintError, Record, Trait, Value
from dublint.profile import ELEMENTS, FieldSpec, Profile, element_of, load_profile
from dublint.profile.conditions import every
from dublint.profile.privacy import privacy_of
from dublint.profile.schema import FIELD_NAME
from dublint.values import dates, identifiers, languages, media, names
from dublint.values.date_spellings import read_date
from dublint.values.wording import counted, nearest

MAX_INFERRED_FIELDS = 2_000

_SAMPLED = 400
_MOST_COUNTED = 500
_LONGEST_KEPT = 400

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
_LONGEST_TERM = 120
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


@dataclass
class _FieldEvidence:
    """Counts of one field's use, its commonest values, and a random sample of them all."""

    spelling: str
    headings: dict[str, None] = field(default_factory=dict)
    items: int = 0  # the records, other than pages, that have it
    pages: int = 0
    several: int = 0  # the records with more than one value
    values: int = 0
    counts: Counter[str] = field(default_factory=Counter)  # of the values met first, if there are many
    sample: list[str] = field(default_factory=list)

    def share(self, test: Callable[[str], object]) -> float:
        """The part of the sampled values that passes the test."""
        return sum(bool(test(text)) for text in self.sample) / (len(self.sample) or 1)

    def noted(self, value: object, share: float, note: str, proposed: bool = False) -> Noted:
        """A setting with its evidence. The `{}` in the note stands for this share of the sample, in words."""
        noun = "value" if len(self.sample) == self.values else "sampled value"
        return Noted(value, note.format(_share_of(round(share * len(self.sample)), len(self.sample), noun)), proposed)


class _Evidence:
    """What a stream of records shows about each field, in memory that does not grow with their number."""

    def __init__(self, sources: Iterable[Source], progress: Callable[[int], None] | None = None) -> None:
        self.fields: dict[str, _FieldEvidence] = {}
        self.items = self.pages = 0
        self.traits = Trait.NONE
        self._chance = random.Random(0)  # the same files always give the same draft
        for source in sources:
            for column in source.columns:
                if column.field:
                    self._field(column.field, source.name).headings[column.heading] = None
            for record in source:
                self._add(record)
                if progress and (self.items + self.pages) % 200 == 0:
                    progress(self.items + self.pages)

    def _field(self, name: str, source: str) -> _FieldEvidence:
        if name not in self.fields:
            if len(self.fields) >= MAX_INFERRED_FIELDS:
                raise DublintError.at(source, f"has more than {MAX_INFERRED_FIELDS:,} fields, too many for a profile.")
            self.fields[name] = _FieldEvidence(name)
        return self.fields[name]

    def _add(self, record: Record) -> None:
        self.traits |= record.traits
        self.pages += record.is_page
        self.items += not record.is_page
        closing = "; " if Trait.CONTENTDM in record.traits else ""
        for name in record.fields:
            if not (texts := [kept for text in record.texts(name) if (kept := text.rstrip(closing))]):
                continue
            seen = self._field(name, record.source)
            if not seen.values:
                seen.spelling = record.spellings.get(name, name)
            seen.pages += record.is_page
            seen.items += not record.is_page
            seen.several += len(texts) > 1
            for text in texts:
                self._keep(seen, text)

    def _keep(self, seen: _FieldEvidence, text: str) -> None:
        seen.values += 1
        if len(text) <= _LONGEST_KEPT and (text in seen.counts or len(seen.counts) < _MOST_COUNTED):
            seen.counts[text] += 1
        if len(seen.sample) < _SAMPLED:
            seen.sample.append(text[:_LONGEST_KEPT])
        elif (at := int(self._chance.random() * seen.values)) < _SAMPLED:
            seen.sample[at] = text[:_LONGEST_KEPT]


def _share_of(count: int, total: int, noun: str) -> str:
    """Such as “98% of 1,204 records”. Rounding never turns nearly all into all, or a few into none."""
    whole = counted(total, noun)
    if count in (0, total):
        return (f"all {whole}" if total > 1 else f"the only {noun}") if count else f"none of {whole}"
    return f"{count:,} of {whole}" if count * 100 < total else f"{count * 100 // total}% of {whole}"


def infer_profile(
    sources: Sequence[Source], title: str | None = None, progress: Callable[[int], None] | None = None
) -> ProfileDraft:
    """Draft a profile from sources that were opened with the `dc` profile. `progress` is told the records read."""
    evidence = _Evidence(sources, progress)
    files = every([Path(source.name).name for source in sources[:5]] + ["others"] * (len(sources) > 5))
    if not any(seen.values for seen in evidence.fields.values()):
        raise DublintError.at(files, "there are no records with values to infer a profile from.")
    fields: dict[str, Settings] = {}
    behind: dict[str, _FieldEvidence] = {}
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
    draft = ProfileDraft(introduction, nonempty(settings) | {"fields": fields}, left_out)
    checker = RecordChecker(draft.load())
    for spelling, seen in behind.items():
        fields[spelling] |= _sound_terms(checker, spelling.lower(), fields[spelling].get("terms"))
        fields[spelling] |= _example(checker, spelling.lower(), seen)
        fields[spelling] |= {"rules": fields[spelling].pop("rules")} if "rules" in fields[spelling] else {}
    return draft


def _in_order(evidence: _Evidence) -> list[tuple[str, _FieldEvidence]]:
    """A library's own order of columns is kept. An export's is alphabetical, and gives way to Dublin Core's."""
    entries = list(evidence.fields.items())
    if Trait.DSPACE_BATCH not in evidence.traits and any(seen.headings for _, seen in entries):
        return entries
    rank = {f"dc.{element}": at for at, element in enumerate(ELEMENTS)}
    return sorted(entries, key=lambda entry: (rank.get(element_of(entry[0]), len(rank)), entry[0]))


def _named(name: str, seen: _FieldEvidence, taken: dict[str, Settings]) -> tuple[str, Settings] | None:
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


def _label(name: str, seen: _FieldEvidence, shared: Profile) -> Settings:
    """The library's own heading is the better label."""
    headings = [bare(heading).rstrip("*: ") for heading in seen.headings if not read_heading(heading, shared).dotted]
    labels = [one for one in headings if shared.field_for(one) == name and "." not in one and one != one.lower()]
    return {"label": labels[0]} if labels and labels[0] != shared.label(name) else {}


def _settings(name: str, seen: _FieldEvidence, evidence: _Evidence) -> Settings:
    shared = load_profile()
    spec, meaning = shared.spec(name), shared.meaning(name)
    rules: Settings = {}
    settings = _obligation(seen, evidence, spec, meaning in _CORE, rules) | _level(seen, evidence)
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


def _obligation(seen: _FieldEvidence, evidence: _Evidence, spec: FieldSpec, is_core: bool, rules: Settings) -> Settings:
    on_pages = not seen.items and seen.pages > 0
    count, total = (seen.pages, evidence.pages) if on_pages else (seen.items, evidence.items)
    note = f"in {_share_of(count, total, 'page' if on_pages else 'record')}"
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


def _level(seen: _FieldEvidence, evidence: _Evidence) -> Settings:
    if evidence.pages < _ENOUGH or not seen.values:
        return {}
    note = f"on {_share_of(seen.pages, evidence.pages, 'page')}"
    if not seen.items:
        return {"level": Noted("page", "only pages have it")}
    if seen.pages >= 0.995 * evidence.pages and seen.items >= _NEARLY_ALL * evidence.items:
        return {"level": Noted("both", note)}
    is_usual = seen.items >= _ENOUGH and seen.items >= 0.5 * evidence.items
    return {"level": Noted("object", note)} if is_usual and seen.pages <= 0.02 * evidence.pages else {}


def _repeatability(seen: _FieldEvidence, spec: FieldSpec) -> Settings:
    records = seen.items + seen.pages
    if records < _ENOUGH:
        return {}
    if seen.several > 0.02 * records:
        return {"repeatable": Noted(True, f"several values in {_share_of(seen.several, records, 'record')}")}
    note = f"one value in {_share_of(records - seen.several, records, 'record')}"
    unsure = records < (_SURE if spec.kind in _OFTEN_REPEATED else 2 * _ENOUGH)
    return {"repeatable": Noted(False, note, proposed=unsure)}


def _sound_terms(checker: RecordChecker, name: str, terms: Noted | None) -> Settings:
    """A common value may still be wrong, as image/jpg is. The list takes what a safe fix would make of it."""
    if terms is None:
        return {}
    cleaned = checker.cleaned(Record({name: [Value(term) for term in terms.value]})).texts(name)
    return {"terms": replace(terms, value=list(dict.fromkeys(cleaned)))}


def _example(checker: RecordChecker, name: str, seen: _FieldEvidence) -> Settings:
    """The commonest short value that passes. A guide is published, so a private field gets none."""
    spec = checker.profile.fields[name]
    if spec.terms or privacy_of(checker.profile).hides_field(name):
        return {}
    short = [text for text, _ in seen.counts.most_common() if len(text) <= _LONGEST_EXAMPLE and "@" not in text]
    if spec.kind == "title":
        short.sort(key=lambda text: seen.counts[text])  # a title that repeats is a placeholder
    elif spec.kind == "name":
        short.sort(key=lambda text: "," not in text)
    good = next((text for text in short[:20] if not checker.value_findings(name, text)), None)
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


def _value_settings(seen: _FieldEvidence, kind: str, is_type: bool, semicolons: bool, rules: Settings) -> Settings:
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


def _kind(seen: _FieldEvidence, kind: str, semicolons: bool) -> Settings:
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
    if (share := seen.share(lambda text: len(text) > 150)) >= 0.25:
        return {"kind": seen.noted("prose", share, "{} are long")}
    if semicolons and _TOPICAL.search(seen.spelling) and (share := seen.share(_is_list)) >= 0.2:
        return {"kind": seen.noted("subject", share, "{} are lists of terms")}
    return {}


def _is_list(text: str) -> bool:
    return ";" in text and all(len(part.split()) <= 6 for part in text.split(";"))


def _dates(seen: _FieldEvidence, rules: Settings) -> Settings:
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


def _names(seen: _FieldEvidence, rules: Settings) -> None:
    people = [text for text in seen.sample if names.parse_personal(text) or names.in_direct_order(text)]
    inverted = sum(not names.in_direct_order(text) for text in people)
    if inverted >= max(_ENOUGH, 0.9 * len(people)):
        note = f"“Last, First” in {_share_of(inverted, len(people), 'personal name')}"
        rules["name-order"] = Noted("warning", note)


def _pattern(seen: _FieldEvidence, rules: Settings) -> Settings:
    if seen.values < 2 * _ENOUGH:
        return {}
    shapes = [re.sub("[0-9]+", "0", text) for text in seen.sample]
    ((shape, count),) = Counter(shapes).most_common(1)
    if count < _NEARLY_ALL * len(seen.sample) or "0" not in shape or len(shape) > _LONGEST_TERM:
        return {}
    rules["pattern"] = "warning"
    pattern = seen.noted(literal(shape).replace("0", r"\d+"), count / len(seen.sample), "{} match")
    return {"pattern": pattern, "pattern-hint": f"have the form of {seen.sample[shapes.index(shape)]}"}


def _terms(seen: _FieldEvidence, is_type: bool, is_prose: bool, rules: Settings) -> Settings:
    if not seen.values or seen.counts.total() < seen.values:
        return {}
    terms, outliers = _common_values(seen)
    covered = sum(terms.values())
    if not terms or len(terms) > _MOST_TERMS * (1 + is_type) or max(map(len, terms)) > _LONGEST_TERM:
        return {}
    if covered < 0.9 * seen.values or seen.values < (2 if is_type else _ENOUGH) * len(terms):
        return {}
    note = f"{'it covers' if len(terms) == 1 else 'they cover'} {_share_of(covered, seen.values, 'value')}"
    if outliers:
        shown = ", ".join(f"“{text[:60]}” ({count})" for text, count in list(outliers.items())[:8])
        note += f". Left out as rare or as likely slips: {shown}{' and others' * (len(outliers) > 8)}"
    unsure = seen.values < _ENOUGH or is_prose
    if not unsure and not is_type:
        rules |= {"unknown-term": "warning", "term-spelling": "warning"}
    return {"terms": Noted(sorted(terms, key=str.casefold), note, proposed=unsure)}


def _common_values(seen: _FieldEvidence) -> tuple[dict[str, int], dict[str, int]]:
    """The values that look intended, and those that the user would want to find."""
    terms: dict[str, int] = {}
    outliers: dict[str, int] = {}
    singles = sum(count == 1 for count in seen.counts.values())
    singles_are_rare = seen.values >= _RARE_AMONG and singles <= 0.02 * seen.values
    for text, count in seen.counts.most_common():
        twin = nearest(text, list(terms)) if terms else None
        is_slip = twin is not None and (
            twin.casefold() == text.casefold()
            or (terms[twin] >= 5 * count and re.findall(r"\d+", twin) == re.findall(r"\d+", text) and count <= 3)
        )
        is_untidy = text != " ".join(text.split())
        (outliers if is_slip or is_untidy or (count == 1 and singles_are_rare) else terms)[text] = count
    return terms, outliers


def _default(seen: _FieldEvidence) -> Settings:
    if seen.values < _ENOUGH or not seen.counts:
        return {}
    ((text, count),) = seen.counts.most_common(1)
    if count < _NEARLY_ALL * seen.values:
        return {}
    return {"default": Noted(text, f"it makes up {_share_of(count, seen.values, 'value')}", proposed=True)}
