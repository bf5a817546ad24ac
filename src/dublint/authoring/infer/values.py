"""What a field's values suggest: their kind, a term list, a pattern, a default."""

import re
from collections import Counter
from collections.abc import Callable

from dublint.authoring.draft import Noted, Settings
from dublint.authoring.expressions import literal
from dublint.authoring.infer.evidence import FieldEvidence, share_of
from dublint.values import dates, identifiers, languages, media, names
from dublint.values.date_spellings import read_date
from dublint.values.nearest import nearest

NEARLY_ALL = 0.95
ENOUGH = 10  # values or records, for anything but a proposal

_MOST_TERMS = 30
_LONGEST_TERM = 120
_RARE_AMONG = 50  # one use among this many values is an outlier
_TOPICAL = re.compile("subject|keyword|topic|genre|tag|place|geograph|coverage|categor|people|names", re.IGNORECASE)
_LISTED_KINDS = ("text", "organization", "format", "media-type", "prose")


def _is_date(text: str) -> bool:
    return bool(dates.year_of(text)) and (dates.is_contentdm_date(text) or bool(read_date(text).exact))


# In the order of trial, each with how the evidence reads.
_KINDS: dict[str, tuple[Callable[[str], object], str]] = {
    "doi": (identifiers.is_doi, "DOIs"),
    "uri": (lambda text: "://" in text and identifiers.is_uri(text), "URIs"),
    "media-type": (media.is_media_type, "media types"),
    "file-size": (lambda text: text.endswith("bytes") and media.is_file_size(text), "sizes in bytes"),
    "date": (_is_date, "dates"),
    "number": (lambda text: re.fullmatch(r"(0|[1-9][0-9]{0,6})(\.[0-9]+)?", text), "numbers"),
}
_LANGUAGE_KINDS: dict[str, tuple[Callable[[str], object], str]] = {
    "language-code": (languages.from_code, "language codes"),
    "language-name": (languages.from_name, "names of languages"),
}
_OPEN_TO = {
    "text": tuple(_KINDS),
    "prose": ("doi", "uri"),
    "identifier": ("doi", "uri"),
    "format": ("media-type",),
    "language": tuple(_LANGUAGE_KINDS),
}


def value_settings(seen: FieldEvidence, kind: str, is_type: bool, semicolons: bool) -> Settings:
    """`kind` is what the field's name implies. `semicolons` is whether the source separates terms with them."""
    rules: Settings = {}
    settings = _kind(seen, kind, semicolons and not is_type) if seen.values >= ENOUGH and not is_type else {}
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
    settings |= default
    return settings | ({"rules": rules} if rules else {})


def _evidence(seen: FieldEvidence, share: float) -> str:
    noun = "value" if len(seen.sample) == seen.values else "sampled value"
    return share_of(round(share * len(seen.sample)), len(seen.sample), noun)


def _kind(seen: FieldEvidence, kind: str, semicolons: bool) -> Settings:
    tests = _KINDS | _LANGUAGE_KINDS | {"name": (names.parse_personal, "names, surname first")}
    candidates = _OPEN_TO.get(kind, ())
    if kind == "text" and re.search("langu|lang$", seen.spelling, re.IGNORECASE):
        candidates = tuple(_LANGUAGE_KINDS)
    elif kind == "text" and re.search("name|author|creator|contributor|photographer", seen.spelling, re.IGNORECASE):
        candidates = (*candidates, "name")
    for candidate in candidates:
        test, plural = tests[candidate]
        if (share := seen.share(test)) >= (0.8 if candidate == "date" else 0.98):
            return {"kind": Noted(candidate, f"{_evidence(seen, share)} are {plural}")}
    if kind == "uri" and (share := seen.share(identifiers.is_uri)) < 0.5:
        return {"kind": Noted("text", f"URIs are usual here, but they make up {_evidence(seen, share)}")}
    if kind != "text":
        return {}
    if (share := seen.share(lambda text: len(text) > 150)) >= 0.25:
        return {"kind": Noted("prose", f"{_evidence(seen, share)} are long")}
    if semicolons and _TOPICAL.search(seen.spelling) and (share := seen.share(_is_list)) >= 0.2:
        return {"kind": Noted("subject", f"{_evidence(seen, share)} are lists of terms")}
    return {}


def _is_list(text: str) -> bool:
    return ";" in text and all(len(part.split()) <= 6 for part in text.split(";"))


def _dates(seen: FieldEvidence, rules: Settings) -> Settings:
    if seen.values < ENOUGH:
        return {}
    forms = (("year-month-day", dates.is_year_month_day), ("w3cdtf", dates.is_w3cdtf), ("edtf", dates.is_edtf))
    shares = {form: seen.share(test) for form, test in forms}
    form = next(form for form, share in shares.items() if share >= max(shares.values()) - 0.02)
    evidence = f"{_evidence(seen, shares[form])} are written so"
    if shares[form] < 0.9:
        return {"date-form": Noted(form, f"so far, {evidence}", proposed=True)}
    rules["date-format"] = "error"
    settings = {"date-form": Noted(form, evidence)}
    if (years := seen.share(lambda text: dates.precision(text) == "year")) >= 0.98:
        settings["date-precision"] = Noted("year", f"{_evidence(seen, years)} are a year alone")
    return settings


def _names(seen: FieldEvidence, rules: Settings) -> None:
    people = [text for text in seen.sample if names.parse_personal(text) or names.in_direct_order(text)]
    inverted = sum(not names.in_direct_order(text) for text in people)
    if inverted >= max(ENOUGH, 0.9 * len(people)):
        note = f"“Last, First” in {share_of(inverted, len(people), 'personal name')}"
        rules["name-order"] = Noted("warning", note)


def _pattern(seen: FieldEvidence, rules: Settings) -> Settings:
    shapes = Counter(re.sub("[0-9]+", "0", text) for text in seen.sample)
    if seen.values < 2 * ENOUGH:
        return {}
    ((shape, count),) = shapes.most_common(1)
    if count < NEARLY_ALL * len(seen.sample) or "0" not in shape or len(shape) > _LONGEST_TERM:
        return {}
    rules["pattern"] = "warning"
    model = next(text for text in seen.sample if re.sub("[0-9]+", "0", text) == shape)
    return {
        "pattern": Noted(literal(shape).replace("0", r"\d+"), f"{_evidence(seen, count / len(seen.sample))} match"),
        "pattern-hint": f"have the form of {model}",
    }


def _terms(seen: FieldEvidence, is_type: bool, is_prose: bool, rules: Settings) -> Settings:
    if not seen.is_all_counted or not seen.values:
        return {}
    terms, outliers = _common_values(seen)
    covered = sum(terms.values())
    if not terms or len(terms) > _MOST_TERMS * (1 + is_type) or max(map(len, terms)) > _LONGEST_TERM:
        return {}
    if covered < 0.9 * seen.values or seen.values < (2 if is_type else ENOUGH) * len(terms):
        return {}
    note = f"{'it covers' if len(terms) == 1 else 'they cover'} {share_of(covered, seen.values, 'value')}"
    if outliers:
        shown = ", ".join(f"“{text[:60]}” ({count})" for text, count in list(outliers.items())[:8])
        note += f". Left out as rare or as likely slips: {shown}{' and others' * (len(outliers) > 8)}"
    unsure = seen.values < ENOUGH or is_prose
    if not unsure and not is_type:
        rules["unknown-term"] = "warning"
        rules["term-spelling"] = "warning"
    return {"terms": Noted(sorted(terms, key=str.casefold), note, proposed=unsure)}


def _common_values(seen: FieldEvidence) -> tuple[dict[str, int], dict[str, int]]:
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


def _default(seen: FieldEvidence) -> Settings:
    if seen.values < ENOUGH or not seen.counts:
        return {}
    ((text, count),) = seen.counts.most_common(1)
    if count < NEARLY_ALL * seen.values:
        return {}
    return {"default": Noted(text, f"it makes up {share_of(count, seen.values, 'value')}", proposed=True)}
