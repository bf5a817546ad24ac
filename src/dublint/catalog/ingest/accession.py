"""What a repository adds to a record when it is deposited, put into the fields that the profile has for it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from dublint.catalog.entries import StoredFile
from dublint.catalog.handles import URI
from dublint.model import Record, Trait, Value
from dublint.profile import FieldSpec, Profile, templates
from dublint.profile.conditions import has_value
from dublint.profile.privacy import DEPOSIT_HISTORY

_EXTENT, _MEDIA_TYPE = "dc.format.extent", "dc.format.mimetype"


class Accession(NamedTuple):
    """The facts of one deposit: when it was made, by whom, and under which Handle."""

    time: str
    handle: str
    address: str
    submitter: str
    approver: str
    catalog: str  # its name

    def statements(self, files: Sequence[StoredFile]) -> list[str]:
        """The provenance statements, in the words that DSpace uses, which librarians and their scripts know."""
        lines = [f"{file.name}: {file.size} bytes, checksum: {file.md5} (MD5)" for file in files]
        listed = " ".join([f"No. of bitstreams: {len(files)}", *lines])
        return [
            f"Submitted by {self.submitter} on {self.time} {listed}",
            f"Approved for entry into archive by {self.approver} on {self.time} (GMT) {listed}",
            f"Made available in {self.catalog} on {self.time} (GMT). {listed}",
        ]


def archived(
    records: Sequence[Record], files: Sequence[StoredFile], accession: Accession, profile: Profile
) -> list[Record]:
    """The object and its pages with what a deposit supplies: dates, provenance, file facts and the Handle."""
    whole, *pages = (
        _with_file_facts(record, [file for file in files if file.page == page and file.public], profile, page > 0)
        for page, record in enumerate(records)
    )
    if not any(file.page == 0 and file.public for file in files):
        whole = _with_file_facts(whole, [file for file in files if file.public], profile, False, of_pages=True)
    for name, spec in profile.fields.items():
        meaning = profile.meaning(name)
        if spec.obligation == "not-used" or name != field_meaning(profile, meaning):
            continue
        if meaning == "dc.date.accessioned" or (meaning == "dc.date.available" and not has_value(whole, name)):
            whole = _with(whole, name, spec, [accession.time[: 10 if spec.date_form == "year-month-day" else None]])
        elif meaning == DEPOSIT_HISTORY:
            whole = _with(whole, name, spec, accession.statements(files), "en")
        elif meaning == URI:
            # The item must have its own Handle, even where the field already holds another and may hold only one.
            whole = whole.with_fields({name: [*whole.fields.get(name, ()), Value(accession.address)]})
    traits = whole.traits & ~Trait.DSPACE_BATCH | (Trait.NONE if pages else Trait.LISTS_FILES)
    placed = [replace(page, parent=accession.handle, stage="archived") for page in pages]
    return [replace(whole, id=accession.handle, stage="archived", traits=traits), *placed]


def field_meaning(profile: Profile, meaning: str) -> str | None:
    """The profile's field for this meaning. Of several, the one with that very name."""
    if meaning in profile.fields:
        return meaning
    return next((name for name in profile.fields if profile.meaning(name) == meaning), None)


def _with(record: Record, name: str, spec: FieldSpec, texts: Sequence[str], lang: str | None = None) -> Record:
    missing = list((Counter(texts) - Counter(record.texts(name))).elements())
    if not spec.repeatable:
        missing = [] if has_value(record, name) else [" ".join(missing)] if spec.kind == "prose" else missing[:1]
    return record.with_fields({name: [*record.fields.get(name, ()), *(Value(text, lang) for text in missing)]})


def _with_file_facts(
    record: Record, files: Sequence[StoredFile], profile: Profile, is_page: bool, of_pages: bool = False
) -> Record:
    for name, spec in profile.fields.items() if files else ():
        if spec.obligation == "not-used" or spec.level not in (
            ("page", "both") if is_page else (None, "object", "both")
        ):
            continue
        meaning = profile.meaning(name)
        slots = set(templates.slots(spec.template or ""))
        is_standard = meaning in (_EXTENT, _MEDIA_TYPE) and name == field_meaning(profile, meaning)
        if slots and slots <= ({"file.size", "file.type"} if of_pages else {*_facts(files[0])}):
            if not is_standard and has_value(record, name):
                continue
            texts = [templates.render(spec.template or "", _facts(file).get) or "" for file in files]
        elif is_standard:
            texts = [f"{file.size} bytes" if meaning == _EXTENT else _format_name(file, spec) for file in files]
        else:
            continue
        record = _with(record, name, spec, list(dict.fromkeys(texts)) if of_pages and meaning != _EXTENT else texts)
    return record


def _facts(file: StoredFile) -> dict[str, str]:
    path = PurePosixPath(file.name.replace("\\", "/"))
    return {"file.name": path.name, "file.stem": path.stem, "file.size": str(file.size), "file.type": file.media_type}


def _format_name(file: StoredFile, spec: FieldSpec) -> str:
    """The media type, unless the guidelines ask for a plain name such as PDF."""
    if spec.kind != "text":
        return file.media_type
    extension = PurePosixPath(file.name).suffix[1:]
    return spec.variants.get(file.media_type) or (extension or file.media_type.partition("/")[2]).upper()
