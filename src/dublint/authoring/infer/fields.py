"""A draft profile from a library's own records. What nearly all of them do becomes a rule, so the rest stand out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from dublint.authoring.draft import Noted, ProfileDraft, Settings
from dublint.authoring.infer.evidence import Evidence, FieldEvidence, share_of
from dublint.authoring.infer.values import ENOUGH, NEARLY_ALL, value_settings
from dublint.authoring.lint import faults_in_value
from dublint.authoring.sentences import every
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.formats.tables.headings import bare, read_heading
from dublint.model import DublintError, Record, Trait, Value
from dublint.profile import ELEMENTS, FieldSpec, Profile, element_of, load_profile
from dublint.profile.privacy import privacy_of
from dublint.profile.schema import FIELD_NAME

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


def infer_profile(
    sources: Sequence[Source], title: str | None = None, progress: Callable[[int], None] | None = None
) -> ProfileDraft:
    """The sources must have been opened with the `dc` profile."""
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
    settings = {"title": title or Path(sources[0].name).stem or "Inferred profile"}
    records = f"{evidence.items:,} records" + f" and {evidence.pages:,} pages" * bool(evidence.pages)
    introduction = _INTRODUCTION.format(records=records, files=files)
    draft = ProfileDraft(
        introduction, {**settings, **({"platform": platform} if platform else {}), "fields": fields}, left_out
    )
    checker = RecordChecker(draft.load())
    for spelling, seen in behind.items():
        fields[spelling] |= _sound_terms(checker, spelling.lower(), fields[spelling].get("terms"))
        fields[spelling] |= _example(checker, spelling.lower(), seen)
        fields[spelling] |= {"rules": fields[spelling].pop("rules")} if "rules" in fields[spelling] else {}
    return draft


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
    if labels and labels[0] != shared.label(name):
        return {"label": labels[0]}
    return {}


def _settings(name: str, seen: FieldEvidence, evidence: Evidence) -> Settings:
    shared = load_profile()
    spec, meaning = shared.spec(name), shared.meaning(name)
    rules: Settings = {}
    settings = _obligation(seen, evidence, spec, meaning in _CORE, rules) | _level(seen, evidence)
    if spec.supplied:
        settings["supplied"] = True
    is_type = element_of(meaning) == "dc.type"
    # A list of terms or a default would quote the values.
    is_private = any(privacy_of(shared).hides(name, text) for text in seen.counts)
    values = {} if is_private else value_settings(seen, spec.kind, is_type, Trait.CONTENTDM in evidence.traits)
    rules |= values.pop("rules", {})
    # Where the kind makes a list of the cell, the values were not counted as a check will count them.
    splits = "kind" in values and values["kind"].value in _OFTEN_REPEATED and values["kind"].value != "prose"
    if not splits and Trait.SIMPLE not in evidence.traits:
        settings |= _repeatability(seen, spec)
    return settings | values | ({"rules": rules} if rules else {})


def _obligation(seen: FieldEvidence, evidence: Evidence, spec: FieldSpec, is_core: bool, rules: Settings) -> Settings:
    on_pages = not seen.items and seen.pages > 0
    count, total = (seen.pages, evidence.pages) if on_pages else (seen.items, evidence.items)
    note = f"in {share_of(count, total, 'page' if on_pages else 'record')}"
    share = count / (total or 1)
    if is_core and share >= (0.8 if spec.kind == "title" else NEARLY_ALL) and (total >= ENOUGH or spec.kind == "title"):
        return {"obligation": Noted("required", note)}
    if share < NEARLY_ALL or total < ENOUGH:
        return {"obligation": Noted("recommended" if share >= 0.75 else "optional", note)}
    # Not every item has an abstract or an advisor, so it takes more to show that these must.
    incidental = spec.kind in ("prose", "subject") or (spec.kind == "name" and spec.label not in ("Author", "Creator"))
    if not (share >= 0.995 and total >= (_SURE if incidental else 2 * ENOUGH)):
        rules["missing-required"] = Noted("warning", "make it an error if it applies to every item")
    return {"obligation": Noted("required", note)}


def _level(seen: FieldEvidence, evidence: Evidence) -> Settings:
    if evidence.pages < ENOUGH or not seen.values:
        return {}
    note = f"on {share_of(seen.pages, evidence.pages, 'page')}"
    if not seen.items:
        return {"level": Noted("page", "only pages have it")}
    if seen.pages >= 0.995 * evidence.pages and seen.items >= NEARLY_ALL * evidence.items:
        return {"level": Noted("both", note)}
    is_usual = seen.items >= ENOUGH and seen.items >= 0.5 * evidence.items
    return {"level": Noted("object", note)} if is_usual and seen.pages <= 0.02 * evidence.pages else {}


def _repeatability(seen: FieldEvidence, spec: FieldSpec) -> Settings:
    records = seen.items + seen.pages
    if records < ENOUGH:
        return {}
    if seen.several > 0.02 * records:
        return {"repeatable": Noted(True, f"several values in {share_of(seen.several, records, 'record')}")}
    note = f"one value in {share_of(records - seen.several, records, 'record')}"
    unsure = records < (_SURE if spec.kind in _OFTEN_REPEATED else 2 * ENOUGH)
    return {"repeatable": Noted(False, note, proposed=unsure)}


def _sound_terms(checker: RecordChecker, name: str, terms: Noted | None) -> Settings:
    """A common value may still be wrong, as image/jpg is. The list takes what a safe fix would make of it."""
    if terms is None:
        return {}
    cleaned = checker.cleaned(Record({name: [Value(term) for term in terms.value]})).texts(name)
    return {"terms": replace(terms, value=list(dict.fromkeys(cleaned)))}


def _example(checker: RecordChecker, name: str, seen: FieldEvidence) -> Settings:
    """The commonest short value that passes. A guide is published, so a private field gets none."""
    if checker.profile.fields[name].terms or privacy_of(checker.profile).hides_field(name):
        return {}
    short = [text for text, _ in seen.counts.most_common() if len(text) <= _LONGEST_EXAMPLE and "@" not in text]
    if checker.profile.fields[name].kind == "title":
        short.sort(key=lambda text: seen.counts[text])  # a title that repeats is a placeholder
    elif checker.profile.fields[name].kind == "name":
        short.sort(key=lambda text: "," not in text)
    good = next((text for text in short[:20] if not faults_in_value(checker, name, text)), None)
    return {"examples": [good]} if good else {}
