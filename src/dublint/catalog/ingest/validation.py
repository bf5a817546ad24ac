"""Checking one source's records against its profile, and mapping them to the catalog's."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import PureWindowsPath

from dublint.catalog.settings import MappingFile, SourceSettings, guessing_profile, same_profile
from dublint.catalog.storage.documents import Document, EncodedEntry, StoredFinding, as_document, store_finding
from dublint.checking.options import CheckOptions
from dublint.checking.record_checker import RecordChecker
from dublint.conversion.crosswalk import Crosswalk, parse_mapping
from dublint.model import Record, Trait
from dublint.profile import Profile
from dublint.profile.privacy import DEPOSIT_HISTORY, privacy_of, without_values
from dublint.rules.across_records import variant_spelling

_SUFFIX = re.compile(r"(?:\.\w{2,4})?")


class SourceValidator:
    """Checks and maps records by one source's rules. `supplied` names the fields that a repository fills in."""

    def __init__(self, profile: Profile, contexts: tuple[str, ...], mapping: MappingFile | None, target: Profile):
        # Which spelling is the odd one changes with every file added, so it can't be kept with a record.
        self.checker = RecordChecker(profile, CheckOptions(contexts, ignore=(variant_spelling.name,)))
        profile = profile.unguessed
        self.supplied = frozenset(name for name, spec in profile.fields.items() if spec.supplied)
        self._privacy = privacy_of(target, profile)
        self._crosswalk = None
        if mapping or not same_profile(profile, target):
            steps = parse_mapping(mapping.text, mapping.path) if mapping else None
            # What the catalog's profile has no place for is kept, so that it can still be found.
            self._crosswalk = Crosswalk(profile, target, steps, contexts, keep_unmapped=True)

    def mapped(self, record: Record) -> Document | None:
        """The record in the catalog's profile, if that makes any difference."""
        if not self._crosswalk:
            return None
        # Private values go round the mapping and the crosswalk, which could otherwise put them in a public field.
        private = self._privacy.private_values(record)
        crossed = self._crosswalk.apply(without_values(record, private) if private else record).record
        for name, values in private.items():
            home = DEPOSIT_HISTORY if self.checker.profile.unguessed.meaning(name) == DEPOSIT_HISTORY else name
            crossed = crossed.with_fields({home: [*crossed.fields.get(home, ()), *values]})
        return None if crossed.fields == record.fields else as_document(replace(crossed, notices=()))

    def excused(self, record: Record, earlier: Sequence[StoredFinding]) -> set[str]:
        """The supplied fields that a stored record lacks and was not blamed for, since its source never sent them."""
        blamed = {finding.get("field") for finding in earlier if finding["rule"] == "missing-required"}
        return {name for name in self.supplied if name not in record.fields and name not in blamed}

    def encode(self, records: Sequence[Record], not_carried: Collection[str] = ()) -> EncodedEntry:
        """Check and map an object and its pages. It is no fault of theirs to lack the fields in `not_carried`."""
        checked = self.checker.check_object(records, not_carried)
        findings = [store_finding(finding, page) for page, found in enumerate(checked) for finding in found]
        return EncodedEntry.of(own_id(records[0]), [*map(as_document, records)], [*map(self.mapped, records)], findings)


def own_id(record: Record) -> str | None:
    """A record's lasting id, or None. DSpace's + only marks an item as new, and a compound import file's is made up."""
    return None if record.id in ("", "+") or _is_its_file(record.id, record) else record.id


def _is_its_file(id: str | None, record: Record) -> bool:
    is_made_up = Trait.CONTENTDM in record.traits and id is not None and record.source.startswith(id)
    return is_made_up and bool(_SUFFIX.fullmatch(record.source, len(id or "")))


def without_path(record: Record) -> Record:
    """The record without the folders in an id or parent that was made from its file's path, as ids are public."""
    if _is_its_file(record.id, record):
        return replace(record, id=PureWindowsPath(record.source).stem)
    return (
        replace(record, parent=PureWindowsPath(record.source).stem) if _is_its_file(record.parent, record) else record
    )


_validator = lru_cache(64)(SourceValidator)


def validator_for(source: SourceSettings, catalog_profile: Profile) -> SourceValidator:
    """The cached validator for a source. Raises DublintError if the source's mapping is faulty."""
    return _validator(guessing_profile(source), source.contexts, source.mapping, catalog_profile)


def as_compound(record: Record, pages: Sequence[Record]) -> list[Record]:
    """An object and then its pages, each tied to it and numbered in this order."""
    placed = [replace(page, is_page=True, parent=record.id, position=at) for at, page in enumerate(pages, 1)]
    return [record, *placed]
